"""Each person's rounds against the best moves, and a ranking that leaves luck out."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from nvgame.core import ROLES, Role
from nvgame.game.moves import Deal, chosen_selling, deal_profits
from nvgame.room.cost import cost_of
from nvgame.room.room import Room
from nvgame.room.roster import Person
from nvgame.room.rounds import STAND_IN, Played
from nvgame.simulation.match import Result
from nvgame.simulation.seats.review import review
from nvgame.solvers.best_response import best_deal, best_response

Row = dict[str, Any]
_LEVEL = 1e-6
"""Costs that differ by less than this share of the chain's profit share a rank."""


def kept_share(result: Result, role: Role) -> float:
    """The share of its profit that a firm is paid: its patience, for each turn that went by."""
    if result.deal is None or not result.proposals or (turn := result.proposals[-1].turn) is None:
        return 1.0
    manufacturer, retailer = turn.patience
    return (retailer if role == "retailer" else manufacturer) ** turn.number


def earnings(played: Played, role: Role) -> float:
    """What a person has earned in a round. One that a stand-in finished earns nothing."""
    if played.columns[f"{role}_moved_by"] == STAND_IN:
        return 0.0
    return played.result.trade[f"{role}_profit"] * kept_share(played.result, role)


def debrief_rows(room: Room) -> list[Row]:
    """A row for each person and round, but for the practice."""
    return [
        _debrief_row(person, played)
        for person in room.roster.people
        for played in room.histories[person]
        if not played.place.is_practice
    ]


def player_rows(room: Room, debriefs: list[Row]) -> list[Row]:
    """A row for each person who has played, ranked among those with its role and treatment."""
    by_player = defaultdict[str, list[Row]](list)
    for row in debriefs:
        by_player[row["player"]].append(row)
    leagues = defaultdict[tuple[Role, int], list[Row]](list)
    for person in room.roster.people:
        if room.histories[person] and person.name in by_player:
            row = _player_row(room, person, by_player[person.name])
            leagues[person.role, person.group].append(row)
    level = _LEVEL * room.scenario.game.market.typical_profit
    return [row for _, rows in sorted(leagues.items()) for row in _ranked(rows, level)]


def _with_a_rational_partner(result: Result, role: Role) -> Deal:
    """The deal that a firm's own moves would have led to, had the other firm responded best.

    After bargaining the terms are those agreed, since both firms had a hand in them.
    """
    game = result.judge.game
    offer = result.offer
    if offer is None:
        return None, 0.0
    if result.leader_withdrew:
        return (None, 0.0) if role == game.leader else best_deal(game, offer)
    only_leads = role == game.leader and not result.proposals
    accepted = best_response(game, offer).refusal is None if only_leads else bool(result.deal)
    if not accepted:
        return None, 0.0
    if result.deal and offer.contract.quantity_chosen_by == role:
        return result.deal, result.answer.order
    return best_deal(game, offer)


def _debrief_row(person: Person, played: Played) -> Row:
    result = played.result
    role = person.role
    own = review(result, role)._replace(played=_with_a_rational_partner(result, role))
    share = kept_share(result, role)
    market = own.game.market
    profit = deal_profits(market, result.deal, result.answer.order)[ROLES.index(role)]
    best, best_order = own.best
    row = {
        "contract": played.label,
        "round": played.place.round,
        "player": person.name,
        "role": role,
        "moved_by": played.columns[f"{role}_moved_by"],
        "counts": played.has_moved,
        "offered": result.offer is not None,
        "accepted": result.deal is not None,
        "withdrawn": result.leader_withdrew,
        "order": result.answer.order,
        "best_accepted": best is not None,
        "best_order": best_order,
        "cost": cost_of(own, share),
        "demand": result.trade["demand"],
        "expected": float(profit.mean) * share,
        "earnings": earnings(played, role),
    }
    if result.offer is not None and result.offer.contract.quantity_chosen_by == role:
        deal, order = best_deal(own.game, result.offer)
        decisions = {"order": order} | chosen_selling(market, deal)
        row |= {f"best_{name}_on_these_terms": value for name, value in decisions.items()}
    for prefix, offer in (("", result.deal or result.offer), ("best_", best)):
        values = {**offer.terms, **chosen_selling(market, offer)} if offer else {}
        row |= {f"{prefix}{name}": value for name, value in values.items()}
        if offer and offer.contract.label != played.label:
            row[f"{prefix}chosen_contract"] = offer.contract.label
    return row


def _player_row(room: Room, person: Person, rows: list[Row]) -> Row:
    own = [row for row in rows if row["counts"]]
    costs = [row["cost"] for row in own if math.isfinite(row["cost"])]
    paid = [row for row in rows if row["moved_by"] != STAND_IN]
    return {
        "player": person.name,
        "role": person.role,
        "contract": room.labels[person.group] if room.table.treatments == "between" else "",
        "rounds": len(rows),
        "own_rounds": len(own),
        "stand_in_rounds": len(rows) - len(paid),
        "breaches": len(own) - len(costs),
        "cost": fmean(costs) if costs else None,
        "earnings": sum(row["earnings"] for row in paid) + 0.0,
        "luck": sum(row["earnings"] - row["expected"] for row in paid) + 0.0,
        "removed": person.is_removed,
    }


def _ranked(rows: list[Row], level: float) -> Iterator[Row]:
    """The rows from the fewest breaches a round, and then from the lowest cost, up.

    Whoever made no move, or was removed, has no rank.
    """

    def standing(row: Row, margin: float = 0.0) -> tuple[float, float]:
        return row["breaches"] / row["own_rounds"], (row["cost"] or 0.0) + margin

    ranked = [row for row in rows if row["own_rounds"] and not row["removed"]]
    for row in sorted(ranked, key=standing):
        yield row | {"rank": 1 + sum(standing(each, level) < standing(row) for each in ranked)}
    yield from (row | {"rank": None} for row in rows if row not in ranked)
