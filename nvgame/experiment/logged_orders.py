"""The retailers' choices in the results of a run, each with the market that it was made in."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from nvgame.contracts import Contract
from nvgame.core import InputError
from nvgame.data.orders_file import NOT_CHOICES
from nvgame.data.sheet import listed
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.experiment.results import Results
from nvgame.protocols.alternating import AlternatingOffers
from nvgame.scenario import Scenario, load_scenario
from nvgame.scenario.edges import Edge
from nvgame.studies.estimation.choices import last_demands
from nvgame.studies.estimation.fitted_population import stated_reservation


def logged_orders(
    results: Results, given: Scenario | None, notes: list[str]
) -> tuple[dict[str, Scenario], pd.DataFrame]:
    """The scenarios by the name of their market, and the rows that `estimate` can fit.

    Each row is taken in its own market, unless a scenario is `given` in place of the run's.
    """
    if results.rounds.empty:
        raise InputError("are results without any rounds. Play some first.")
    played = load_scenario(_without_text_players(results.scenario))
    rows = _counted_rounds(results, played)
    settings: dict[Hashable, tuple[str, Scenario]] = {}
    left_out = dict[str, None]()
    parts = []
    for point, at_point in rows.groupby("point"):
        scenario = played.at(int(point))  # type: ignore[arg-type]
        if scenario.play.replay:
            raise InputError("are of a replay, whose market changes from round to round.")
        notes += _mixed_players(scenario)
        edges = {edge.names: edge for edge in scenario.edges}
        firms = ["manufacturer", "retailer"]
        firms = firms if scenario.population is None else [f"{role}_type" for role in firms]
        if "played_in_a_room" in results.benchmarks:  # All its people play on the one edge.
            at_point = at_point.assign(**dict(zip(firms, scenario.pair.names, strict=True)))
        for names, on_edge in at_point.groupby(firms, sort=False):
            edge = edges[names]  # type: ignore[index]
            own = _own_choices(_with_an_offer(on_edge, scenario, edge), scenario, edge, left_out)
            if own.empty:
                continue
            if (key := _setting(scenario, edge)) not in settings:
                place = [f"point {point}"] * bool(played.sweep)
                place += [" and ".join(edge.names)] * (len(edges) > 1)
                settings[key] = ", ".join(place), _pair_of(scenario, edge)
            parts.append(own.assign(market=settings[key][0]))
    notes[:] = dict.fromkeys([*notes, *left_out])
    if not parts:
        raise InputError(" ".join(["hold no order that a retailer chose.", *left_out]))
    rows = pd.concat(parts).sort_index()
    scenarios = dict(settings.values())
    if given is not None:
        _check_given(given, scenarios, rows, results.term_names, notes)
    if given is not None or len(scenarios) == 1:
        return {"": given or next(iter(scenarios.values()))}, rows.assign(market="")
    notes.append(
        "The market, the retailer's reservation or the contracts differ within these results, so "
        f"each order is judged in its own setting. They are named: {_named(scenarios)}."
    )
    return scenarios, rows


def _without_text_players(stored: Any) -> Any:
    """A stored scenario with a rational firm for each text function, as no file can hold one."""
    if isinstance(stored, list | tuple):
        return [_without_text_players(each) for each in stored]
    if not isinstance(stored, dict):
        return stored
    if "function" in stored and "attempts" in stored:
        return {"kind": "rational"}
    return {key: _without_text_players(value) for key, value in stored.items()}


def _counted_rounds(results: Results, played: Scenario) -> pd.DataFrame:
    """The rounds that no flag rules out, in order of time, each with its player and last demand."""
    rows = results.rounds.assign(row=np.arange(1, len(results.rounds) + 1))
    rows = rows.assign(point=rows.get("point", 1), player=rows["retailer"].astype(str))
    if any(_changes_retailers(key) for key in played.points.keys):
        rows["player"] += " at point " + rows["point"].astype(str)
    rows = rows.sort_values("round", kind="stable")
    rows = rows.assign(last_demand=last_demands(rows), accepted=rows["accepted"].astype(bool))
    if "played_in_a_room" in results.benchmarks:
        rows = rows[_were_played_by_people(rows, results.debriefs)]
    if "offered" in rows:  # The leader chose among the contracts, or offered none.
        rows["contract"] = rows["offered"].fillna(rows["contract"])
    flags = [name for name in (*NOT_CHOICES, "manufacturer_forfeits") if name in rows]
    flagged = rows[flags].astype("Float64").fillna(0).any(axis=1)
    return rows[~flagged].drop(columns=flags)


def _were_played_by_people(rows: pd.DataFrame, debriefs: pd.DataFrame) -> Any:
    """Whether, in each of a room's rounds, a person made the retailer's moves and had some."""
    keys = ["contract", "round", "player"]
    own = debriefs[debriefs["counts"] & (debriefs["role"] == "retailer")]
    if own.empty:
        raise InputError("are of a room in which no person moved as a retailer.")
    return pd.MultiIndex.from_frame(rows[keys]).isin(pd.MultiIndex.from_frame(own[keys]))


def _changes_retailers(key: str) -> bool:
    """Whether a swept key may give a retailer's name to a firm that behaves in another way."""
    table, _, rest = key.partition(".")
    if table in ("population", "network"):
        return not rest or rest.startswith("retailers")
    return table == "retailer"


def _mixed_players(scenario: Scenario) -> list[str]:
    """A note if a retailer's name does not stand for one behaviour throughout."""
    if (table := scenario.population) is None:
        return []
    imitates = table.imitation is not None and table.imitation.applies_to("retailer")
    draws = any(entry.draw for entry in table.entries("retailer"))
    if not (imitates or (draws and scenario.play.replications > 1)):
        return []
    return [
        "These retailers imitate each other, or draw their keys anew in each replication, so a "
        "player's orders may come from several behaviours."
    ]


def _with_an_offer(rows: pd.DataFrame, scenario: Scenario, edge: Edge) -> pd.DataFrame:
    """The rows of one edge in which terms were offered.

    Without an offer the log still has any fixed terms. Where all are fixed and there was never a
    deal, the equilibrium therefore tells whether it was the manufacturer who stayed out.
    """
    offered = pd.Series(False, rows.index)
    for contract in scenario.labelled_contracts:
        own = rows[rows["contract"] == contract.label]
        fixed = edge.game.space(contract).fixed()
        unclear = len(own) and None not in fixed.values() and not own["accepted"].any()
        if not (unclear and _stays_out(scenario, edge, contract)):
            offered[own.index] = own.reindex(columns=list(fixed)).notna().all(axis=1)
    return rows[offered]


def _stays_out(scenario: Scenario, edge: Edge, contract: Contract) -> bool:
    """Whether a rational leader offers nothing on this edge."""
    chain = next(each for each in scenario.chains if edge in each.edges)
    return any(
        played.offer is None and (played.manufacturer, played.retailer) == edge.names
        for played in equilibrium(chain, (contract,)).negotiations
    )


def _own_choices(
    rows: pd.DataFrame, scenario: Scenario, edge: Edge, left_out: dict[str, None]
) -> pd.DataFrame:
    """The rows of one edge that show a choice of the retailer's. `left_out` gains the reasons."""
    unchosen = [c.label for c in scenario.labelled_contracts if c.quantity_chosen_by != "retailer"]
    bargained = isinstance(scenario.play.protocol, AlternatingOffers)
    reasons: dict[str, Any] = {
        "in which the scenario fixes the order": edge.retailer.order is not None,
        f"of {', '.join(unchosen)}, where the retailer places no order": rows["contract"].isin(
            unchosen
        ),
        "without a deal, since the retailer did not just answer one offer": ~rows["accepted"]
        & (bargained or scenario.play.leader == "retailer"),
    }
    kept = np.ones(len(rows), bool)
    for reason, applies in reasons.items():
        if (kept & np.asarray(applies)).any():
            left_out[f"Left out are the rounds {reason}."] = None
        kept &= ~np.asarray(applies)
    return rows[kept]


def _setting(scenario: Scenario, edge: Edge) -> Hashable:
    """All that a fit takes from a point and an edge. The terms come from the rows."""
    contracts = tuple(map(_without_terms, scenario.labelled_contracts))
    return edge.market, stated_reservation(edge.game), contracts


def _without_terms(contract: Contract) -> str:
    terms = {*contract.term_names(), "side_payment"}
    return repr([type(contract), *(item for item in contract if item[0] not in terms)])


def _pair_of(scenario: Scenario, edge: Edge) -> Scenario:
    """The two-firm scenario of an edge. It keeps nothing of how its firms really behave."""
    return Scenario(
        market=edge.market.with_hedge(()),
        retailer={"reservation": stated_reservation(edge.game), "hedge": edge.retailer.hedge},
        contracts=scenario.labelled_contracts,
        tolerance=scenario.tolerance,
    )


def _check_given(
    given: Scenario,
    own: dict[str, Scenario],
    rows: pd.DataFrame,
    terms: list[str],
    notes: list[str],
) -> None:
    """Raise an InputError unless one scenario can stand for all the run's own."""
    markets = {each.market for each in own.values()}
    hint = "Leave out the scenario, and each order is judged in its own."
    if len(markets) > 1:
        raise InputError(f"are from several markets: {_named(own)}. {hint}")
    for name in terms:
        if name not in given.term_names and rows[name].notna().any():
            raise InputError(f"have a contract with a {name}, and the scenario has none. {hint}")
    if given.market not in markets:
        notes.append("The orders are judged in the scenario's market, which is not the run's own.")


def _named(scenarios: dict[str, Scenario]) -> str:
    return listed([f"'{name}'" for name in scenarios], 5)
