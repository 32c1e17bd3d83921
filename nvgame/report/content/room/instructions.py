"""A player's instructions, from what its seat is shown and from the room's settings."""

import math
from collections.abc import Sequence

import numpy as np

from nvgame.core import Role, other
from nvgame.market import Market
from nvgame.protocols.alternating import AlternatingOffers
from nvgame.protocols.shown import shown_position
from nvgame.report.section import Bars, Report, Section
from nvgame.report.wording import listed, number
from nvgame.room.aid import demands
from nvgame.room.room import Room
from nvgame.simulation.seats import briefing

_MOST_BARS = 12
_CHANCES = (np.arange(4000) + 0.5) / 4000


def instructions(room: Room, role: Role, label: str) -> Report:
    """What someone in this role needs to know to play one treatment."""
    game = room.scenario.game
    shown = shown_position(game, role, room.scenario.lineups[label])
    opening, *position = briefing.position(shown).split("\n")
    sections = [
        Section("A round", _a_round(room, role, label)),
        Section("The market and your aim", [*position, *_fixed_terms(shown)]),
        Section("Demand", [], [_demand_picture(game.market)]),
        Section("The game", _the_game(room, role)),
    ]
    return Report(room.scenario.name, [opening], sections, [])


def _fixed_terms(shown: briefing.Shown) -> list[str]:
    fixed = (briefing.terms_of(contract["fixed"]) for contract in shown["contracts"])
    return [f"These terms are fixed: {terms}." for terms in fixed if terms]


def _a_round(room: Room, role: Role, label: str) -> list[str]:
    """Who moves when."""
    play = room.scenario.play

    def does(firm: Role, verb: str) -> str:
        return f"you {verb}" if firm == role else f"the {firm} {verb}s"

    if isinstance(play.protocol, AlternatingOffers):
        steps = _bargaining(play.protocol, role)
    else:
        steps = [
            f"First {does(play.leader, 'offer')} terms, and "
            f"{does(other(play.leader), 'accept')} them or not. Without a deal, nothing is traded."
        ]
    chooser, *others = {contract.quantity_chosen_by for contract in room.scenario.lineups[label]}
    who = "the contract says which firm chooses" if others else does(chooser, "choose")
    stock = f"{who} how many units to stock"
    if (fixed := room.scenario.game.fixed_order) is not None:
        stock = f"the order is always {number(fixed)}"
    return [*steps, f"With a deal, {stock}. Then demand is drawn, and both firms are paid."]


def _bargaining(protocol: AlternatingOffers, role: Role) -> list[str]:
    patience = {firm: getattr(protocol, f"{firm}_patience") for firm in (role, other(role))}
    steps = [
        f"You and the {other(role)} take turns to offer terms, and the manufacturer begins. A "
        f"round has at most {protocol.deadline or 2} offers. If all are refused, nothing is traded."
    ]
    if min(patience.values()) < 1:
        own, others = (f"{number(100 * share)}%" for share in patience.values())
        steps.append(
            f"Delay is costly. Each turn without a deal leaves you {own} of "
            f"what you would earn, and the {other(role)} {others}."
        )
    return steps


def _the_game(room: Room, role: Role) -> list[str]:
    """How long it is, who the partners are, and what happens to someone who is slow."""
    table = room.table
    length = f"You play {_rounds(room.rounds)}"
    length += (
        f" under each of {room.parts} contracts, one after another." if room.parts > 1 else "."
    )
    if table.practice_rounds:
        practice = _rounds(table.practice_rounds)
        length += f" First you have {practice} of practice, in which nothing counts."
    if table.people != "both":
        partner = f"The computer plays the {other(role)}."
    else:
        who = "drawn anew in each round" if table.matching == "random" else "the same throughout"
        partner = (
            f"The {other(role)} is another player, {who}. Anyone left over plays the computer."
        )
    seasons = "Demand is drawn anew in each round, whatever it was before."
    if table.seasons == "common":
        seasons += " All players meet the same seasons."
    late = ["if the host moves the round on"]
    if table.seconds is not None:
        late.insert(0, f"if you take over {number(table.seconds)} seconds for a move")
    stand_in = (
        f"A stand-in finishes the round for you {' or '.join(late)}. You earn nothing in such a "
        "round, and it is left out of the ranking."
    )
    kept = listed(["your nickname", "your moves", "their times"])
    return [length, partner, seasons, stand_in, f"The host keeps {kept}."]


def _rounds(count: int) -> str:
    return f"{count:,} round{'s' * (count != 1)}"


def _demand_picture(market: Market) -> Bars:
    """The chance of each demand if there are few, and else of each of some bands."""
    drawn = np.asarray(demands(market, _CHANCES), float)
    values, counts = np.unique(drawn, return_counts=True)
    labels: Sequence[str] = [number(value) for value in values.tolist()]
    if len(values) > _MOST_BARS:
        labels, counts = _bands(drawn)
    shares = dict(zip(labels, (100 * counts / len(drawn)).round(1).tolist(), strict=True))
    caption = "How often demand is of each size"
    if market.has_decisions:
        caption += f", at a retail price of {number(market.price)} and without sales effort"
    return Bars("Seasons out of 100", f"{caption}.", {"Demand": shares})


def _bands(drawn: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Bands of one round width, with their counts. Thin tails go into the first and the last."""
    low, high = np.quantile(drawn, [0.005, 0.995])
    wanted = ((high - low) or np.ptp(drawn)) / (_MOST_BARS - 2)
    unit = 10.0 ** math.floor(math.log10(wanted))
    high = max(high, low + wanted)
    width = unit * next(step for step in (1, 2, 2.5, 3, 5, 10) if unit * step >= wanted)
    edges = width * np.arange(math.floor(low / width), math.ceil(high / width) + 1)
    ends = [number(edge, 6) for edge in edges.tolist()]
    tops = ends[1:]
    if width > 1 and width % 1 == 0 and not (drawn % 1).any():  # Say which band has each edge.
        tops[:-1] = [number(edge - 1, 6) for edge in edges[1:-1].tolist()]
    labels = [f"{start} to {top}" for start, top in zip(ends, tops, strict=False)]
    if drawn.min() < edges[0]:
        labels[0] = f"under {ends[1]}"
    if drawn.max() > edges[-1]:
        labels[-1] = f"{ends[-2]} or more"
    return labels, np.bincount(np.searchsorted(edges[1:-1], drawn, "right"), minlength=len(labels))
