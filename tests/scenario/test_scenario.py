"""Scenario files, and the messages for bad input."""

import copy
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support.builders import FIVE_POINTS, market

import nvgame
from nvgame.scenario import example_names, example_path

GOOD = {
    "seed": 1,
    "market": market(FIVE_POINTS),
    "retailer": {"preference": {"kind": "cvar", "level": 0.5}, "reservation": 0},
    "contracts": [{"kind": "buyback", "wholesale_price": 7, "buyback_price": [1, 5]}],
    "play": {"rounds": 3},
}


def changed(path, value):
    scenario = table = copy.deepcopy(GOOD)
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    for key in parents:
        table = table[key]
    table[last] = value
    return scenario


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("markt", {}, "markt: unknown key. Did you mean 'market'?"),
        ("market.prise", 1, "market.prise: unknown key. Did you mean 'price'?"),
        ("market", {"price": 1}, "market.cost: is missing"),
        ("market", 3, "market: should be a table"),
        ("market.price", math.nan, "market.price: should be a finite number, not nan"),
        ("market.price", math.inf, "market.price: should be a finite number, not inf"),
        ("market.price", 10**400, "market.price: is a number with hundreds of digits"),
        ("market.price", "10", "market.price: should be a number, not the text '10'"),
        ("market.price", True, "market.price: should be a finite number, not True"),
        ("market.cost", 10, "market.cost: 10 must be below the price, 10"),
        ("market.salvage", 4, "market.salvage: 4 must be below the cost, 4"),
        ("market.whole_units", "no", "market.whole_units: should be true or false"),
        (
            "market.demand.kind",
            "gama",
            "market.demand.kind: unknown kind 'gama'. Did you mean 'gamma'",
        ),
        ("market.demand", {"mean": 5}, "market.demand.kind: is missing. Choose from: normal"),
        ("market.demand.probabilities.0", 0.16, "market.demand.probabilities: sum to 1.1"),
        ("market.demand.probabilities.0", -1, "market.demand.probabilities[0]: should be greater"),
        ("market.demand.values", [1], "market.demand.probabilities: has 5 entries for 1 values"),
        ("market.demand.values", [0] * 5, "market.demand: is never above zero"),
        ("market.demand", stats.norm(5, -1), "market.demand.parameters: are not valid for norm"),
        (
            "market.demand",
            {"kind": "uniform", "low": 2, "high": 1},
            "market.demand.high: 1 is below",
        ),
        ("retailer.preference.level", 1, "retailer.preference.level: should be less than 1"),
        ("retailer.preference", {"kind": "target"}, "retailer.preference: needs exactly one of"),
        ("retailer.preference", {"kind": "mvsk"}, "retailer.preference: has no weights"),
        (
            "retailer.preference",
            {"kind": "mvsk", "risk_aversion": 0, "variance_aversion": 0},
            "retailer.preference.risk_aversion: sets all three weights",
        ),
        (
            "retailer.preference",
            {"kind": "constrained", "objective": "variance"},
            "retailer.preference.min_mean: is missing",
        ),
        ("retailer.reservation", "Wholesale", "retailer.reservation: should be a finite number, "),
        ("retailer.order", -1, "retailer.order: should be greater than or equal to 0"),
        ("retailer.strategy", "random", "retailer.strategy.kind: unknown kind 'random'"),
        ("contracts", [], "contracts: should have at least one entry"),
        ("contracts", {"kind": "option"}, "head each entry with [[contracts]]"),
        ("market.demand", {3, 4}, "market.demand: should be a distribution such as"),
        ("studies", ["compair"], "studies[0].kind: unknown kind 'compair'. Did you mean"),
        ("studies", ["choice", "choice"], "studies[1]: 'choice' is listed twice"),
        (
            "studies",
            [{"kind": "risk_transfer", "wholesale_price": 11}],
            "studies[0].wholesale_price: 11 is out of range",
        ),
        ("contracts.0.option_price", 1, "contracts[0].option_price: unknown key"),
        ("contracts.0.buyback_price", [5, 1], "contracts[0].buyback_price: [5, 1] runs backwards"),
        ("contracts.0.buyback_price", 0, "contracts[0].buyback_price: 0 is out of range"),
        (
            "contracts.0.buyback_price",
            8,
            "cost of 4 and salvage of 1, and buyback_price, it must be at least 8 and at most 10",
        ),
        (
            "contracts.0.wholesale_price",
            math.nan,
            "contracts[0].wholesale_price: should be a finite",
        ),
        (
            "contracts.0",
            {"kind": "proportional", "retailer_share": [0, 40]},
            "contracts[0].retailer_share: must lie between 0 and 1",
        ),
        (
            "contracts",
            [{"kind": "option", "name": "a"}] * 2,
            "contracts[1].name: 'a' is used twice",
        ),
        ("play.rounds", 0, "play.rounds: should be greater than or equal to 1"),
        ("play.rounds", 2.5, "play.rounds: should be a whole number"),
        ("play.rounds", 10**9, "play.rounds: would log 1,000,000,000 rounds"),
        ("seed", -1, "seed: should be greater than or equal to 0"),
    ],
)
def test_bad_input_is_named(path, value, message):
    with pytest.raises(nvgame.InputError) as raised:
        nvgame.load_scenario(changed(path, value))
    assert message in str(raised.value)


def test_a_free_side_payment_needs_a_reservation():
    scenario = changed("contracts.0.side_payment", "free")
    scenario["retailer"]["reservation"] = "none"
    with pytest.raises(nvgame.InputError, match=r"contracts\[0\].side_payment: is free, but"):
        nvgame.solve(scenario)


def paths(table, prefix=""):
    for key, value in table.items() if isinstance(table, dict) else enumerate(table):
        yield f"{prefix}{key}"
        if isinstance(value, dict | list):
            yield from paths(value, f"{prefix}{key}.")


JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("kind") | st.text(), inner),
    max_leaves=4,
)


@settings(max_examples=300)
@given(path=st.sampled_from(list(paths(GOOD))), junk=JUNK)
def test_a_damaged_scenario_loads_or_names_its_table(path, junk):
    try:
        said = nvgame.load_scenario(changed(path, junk)).to_dict().keys()
    except nvgame.InputError as error:
        said = {error.key.replace("[", ".").split(".")[0]}
    assert said & {path.split(".")[0], "contracts"}


@pytest.mark.parametrize("name", example_names())
def test_a_bundled_scenario_rebuilds_from_its_table(name):
    scenario = nvgame.load_scenario(name)
    assert nvgame.load_scenario(scenario.to_dict()).to_dict() == scenario.to_dict()


def test_objects_serve_as_well_as_tables():
    objects = nvgame.Scenario(
        market=nvgame.Market(price=10, cost=4, salvage=1, demand=stats.uniform(0, 100)),
        retailer={"preference": nvgame.CVaR(level=0.5)},
        contracts=[nvgame.Wholesale(wholesale_price=(4, 6))],
    )
    assert nvgame.solve(objects).outcomes[0].order == pytest.approx(200 / 9)
    assert nvgame.solve(objects.to_dict()) == nvgame.solve(objects)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows_editors_load(folder, encoding):
    text = example_path("jornsten").read_text("utf-8").replace("\n", "\r\n")
    (folder / "saved.toml").write_bytes(text.encode(encoding))
    assert (
        nvgame.load_scenario("saved.toml").to_dict() == nvgame.load_scenario("jornsten").to_dict()
    )


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("demoo", "Did you mean 'demo'?"),
        ("absent.toml", "there is no file 'absent.toml'"),
        ("broken.toml", r"broken.toml: is not valid TOML: .*line 2"),
        (".", "cannot read"),
    ],
)
def test_unreadable_files_are_named(folder, source, message):
    (folder / "broken.toml").write_text("seed = 1\nname = oops\n")
    with pytest.raises(nvgame.InputError, match=message):
        nvgame.load_scenario(source)
