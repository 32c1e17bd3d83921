"""Programs, scenarios and commands written against a release keep working."""

import inspect
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import typer

import nvgame
from nvgame.cli.commands import app

RELEASES = sorted((Path(__file__).parent / "fixtures").glob("release-*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def each_file(pattern):
    paths = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parts[-3]}-{p.name}")


@each_release
def test_public_names_keep_their_arguments(release):
    for name, arguments in pinned(release, "names").items():
        assert name in nvgame.__all__
        found = getattr(nvgame, name)
        if hasattr(found, "model_fields"):
            assert set(arguments) <= set(found.model_fields)
        elif arguments:
            parameters = list(inspect.signature(found).parameters.values())
            assert [each.name for each in parameters[: len(arguments)]] == arguments
            assert all(each.default is not each.empty for each in parameters[len(arguments) :])


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda path: path.name)
def test_classes_keep_their_members(release):
    for name, members in pinned(release, "members").items():
        assert [each for each in members if not hasattr(getattr(nvgame, name), each)] == [], name


@each_file("stored/*")
def test_stored_results_open_whole(path, folder):
    copy = shutil.copytree(path, folder / "copy")
    results = nvgame.load_results(copy)
    for name, expected in pinned(path.parents[1], "stored")[path.name].items():
        table = getattr(results, name)
        numbers = table.select_dtypes("number").replace([np.inf, -np.inf], 0)
        assert (len(table), list(table.columns)) == (expected["rows"], expected["columns"])
        assert numbers.sum().sum() == pytest.approx(expected["sum"], rel=1e-10)
    assert "How to rerun" in nvgame.write_report(copy).read_text("utf-8")


@each_release
def test_built_in_kinds_keep_their_keys(release):
    for family, kinds in pinned(release, "kinds").items():
        for kind, keys in kinds.items():
            assert set(keys) <= set(getattr(nvgame, family).kinds[kind].model_fields)


@each_release
def test_commands_keep_their_flags(release):
    group = typer.main.get_command(app)
    for name, flags in pinned(release, "commands").items():
        command = group.commands[name] if name else group
        assert set(flags) <= {flag for option in command.params for flag in option.opts}


@each_file("manual/*.txt")
def test_the_manuals_examples_run(path, folder, capsys):
    exec(path.read_text("utf-8"), {"__name__": "example"})
    assert capsys.readouterr().out


@each_file("scenarios/*.toml")
def test_a_scenario_keeps_its_equilibria_and_its_seeded_demands(path):
    expected, scenario = pinned(path.parents[1], "results")[path.stem], nvgame.load_scenario(path)
    short = scenario.play.with_changes(rounds=2, replications=2)
    results = nvgame.run(scenario.with_changes(sweep={}, studies=[], play=short))
    # The manufacturer's score is flat at its peak, so the order is the less exact of the two.
    for column, error in {"manufacturer_utility": 1e-5, "order": 1e-3}.items():
        assert results.outcomes[column].tolist() == pytest.approx(expected[column], rel=error)
    for column in ("contract", "accepted"):
        assert results.outcomes[column].tolist() == expected[column]
    for _, rounds in results.rounds.groupby("contract"):
        assert rounds["demand"].tolist() == pytest.approx(expected["demand"], rel=1e-10)


def test_the_documented_members_of_strategies_and_protocols_work():
    seen = []

    class Probing(nvgame.Seller):
        def __init__(self, brief, outlet):
            self.best = outlet.against(nvgame.CVaR(level=0.5)).propose(brief.contracts[0])

        def offer(self):
            return nvgame.NoOffer("once was enough") if seen else self.best

        def observe(self, news):
            seen.append((news.offer == self.best, news.accepted, news.outbid, news.order))
            assert news.profit == pytest.approx(3 * news.order)

    class Strategy(nvgame.ManufacturerStrategy):
        def start(self, brief, outlet, rng):
            return Probing(brief, outlet)

    class Vetted(nvgame.Protocol):
        def negotiate(self, seller, retailer_outlook, contracts):
            offer = seller.offer()
            if isinstance(offer, nvgame.Offer):
                assert offer.contract in contracts
                assert retailer_outlook().answer(offer).order == pytest.approx(30)
            return nvgame.Talks(offer)

    scenario = {
        "market": {"price": 10, "cost": 4, "demand": nvgame.Uniform(low=0, high=100)},
        "manufacturer": {"strategy": Strategy()},
        "contracts": ["wholesale"],
        "play": {"rounds": 2, "protocol": Vetted()},
    }
    assert nvgame.run(scenario).rounds["accepted"].tolist() == [True, False]
    assert seen == [(True, True, False, pytest.approx(30)), (False, False, False, 0)]


def test_every_later_built_in_kind_yields_to_a_plug_in():
    for family, kinds in pinned(RELEASES[0], "kinds").items():
        later = [cls for kind, cls in getattr(nvgame, family).kinds.items() if kind not in kinds]
        built_in = [cls for cls in later if cls.__module__.startswith("nvgame.")]
        assert [cls for cls in built_in if not vars(cls).get("yields_to_plug_ins")] == []


def test_a_subclass_keeps_its_own_attributes_and_unpacks_its_observation():
    class Keeping(nvgame.Manufacturer):
        def observe(self, retailer, news):
            _, _, order, _, _, _, _, _ = news
            self.information = self.seat = order

    class Counting(nvgame.SupplyChain):
        def __init__(self, *arguments, **keys):
            super().__init__(*arguments, **keys)
            self.results = []
            self.firms = list(self.agents)
            self.contracts = 0

        def step(self):
            super().step()
            self.results.append(self.manufacturers[0].information)

    model = Counting("textbook", "wholesale", manufacturer_class=Keeping)
    model.step()
    model.manufacturers[0].strategy = "rational"
    model.step()
    assert model.results == model.rounds["order"].tolist()
