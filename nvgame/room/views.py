"""What a player, the host and the projector are shown of a room, as plain data."""

from functools import lru_cache
from typing import Any

from nvgame.core import Role, other
from nvgame.protocols.shown import shown_offer
from nvgame.room.entries import wanted_decisions
from nvgame.room.room import Room
from nvgame.room.roster import MOST_PLAYERS, Person
from nvgame.room.rounds import COMPUTER, STAND_IN, Played, Question
from nvgame.room.scoring import earnings

View = dict[str, Any]


def player_view(room: Room, person: Person, now: float) -> View:
    """One person's seat, any move that it is asked for, and its finished rounds."""
    question = room.round.questions.get(person)
    status = {"playing": "move" if question else "waiting"}.get(room.status, room.status)
    history = [_seen(played, person.role) for played in room.histories[person]]
    view = {
        **_progress(room),
        "status": "finished" if person.is_removed else status,
        "name": person.name,
        "role": person.role,
        "contract": room.label_of(person),
        "removed": person.is_removed,
        "seated": person in room.round.seats,
        "stood_in": person in room.round.stood_in,
        "aid": room.table.aid,
        "is_over": room.status == "finished",
        "instructions": f"{person.role} {room.label_of(person)} {room.rounds} {room.table}",
        "history": history,
        "earnings": sum(row.get("earnings", 0) for row in history if not row["practice"]),
    }
    if question is not None and status == "move":
        view |= _asked(question) | {"seconds_left": room.seconds_left(question, now)}
    return view


def host_view(room: Room, now: float) -> View:
    """The settings, and who has joined and is being waited for."""
    players = []
    for person in room.roster.people:
        question = room.round.questions.get(person)
        players.append(
            {
                "player": person.number,
                "name": person.name,
                "role": person.role,
                "contract": room.label_of(person),
                "removed": person.is_removed,
                "awaited": question is not None,
                "seconds_left": question and room.seconds_left(question, now),
                "seated": person in room.round.seats,
                "stood_in": person in room.round.stood_in,
            }
        )
    settings = room.table.model_dump(mode="json") | {"rounds": room.rounds}
    return {**public_view(room), "settings": settings, "players": players}


def public_view(room: Room) -> View:
    """What anyone with the room's code may know."""
    return {**_progress(room), "status": room.status, "joined": len(room.roster.present)}


def _progress(room: Room) -> View:
    place = room.round.place
    has_begun = place.round > 0
    return {
        "title": room.scenario.name,
        "begun": has_begun,
        "place": str(place),
        "practice": has_begun and place.is_practice,
        "part": place.part,
        "parts": room.parts,
        "round": place.round,
        "rounds": room.rounds_in(place.part) if has_begun else room.rounds,
        "seconds": room.table.seconds,
        "waiting_for": len(room.round.questions),
    }


@lru_cache(maxsize=MOST_PLAYERS)
def _asked(question: Question) -> View:
    """The move that is asked for. It is built from what any seat is shown, and from no more."""
    request = question.request
    shown = request.to_dict()
    turn = question.bargaining
    turns = turn and (turn.deadline or 2)
    partner = question.model.meetings[question.match].columns[f"{other(request.role)}_moved_by"]
    return {
        "turn": question.turn,
        "move": shown["move"],
        "offer": shown["offer"],
        "decisions": wanted_decisions(request),
        "contracts": shown["contracts"] if shown["offer"] is None else [],
        "rules": [contract["rules"] for contract in shown["contracts"]],
        "whole_units": shown["market"]["whole_units"],
        "pricing": shown["market"]["pricing"],
        "refused": shown["refused"],
        "has_choice": len(shown["contracts"]) > 1,
        "bargaining_turn": turn and turn.number + 1,
        "bargaining_turns": turns,
        "is_last_offer": turn is None or turn.number + 1 == turns,
        "is_agreed": question.is_agreed,
        "partner": "computer" if partner == COMPUTER else "person",
    }


def _seen(played: Played, role: Role) -> View:
    """A finished round. A stand-in makes the best moves, so those are kept for the debrief."""
    result = played.result
    row = {
        "practice": played.place.is_practice,
        "contract": played.label,
        "round": played.place.round,
        "demand": result.trade["demand"],
        "stood_in": played.columns[f"{role}_moved_by"] == STAND_IN,
    }
    if row["stood_in"]:
        return row
    last_offer = result.proposals[-1].offer if result.proposals else result.offer
    return {
        **result.seen_by(role),
        **row,
        "offer": shown_offer(last_offer),
        "sold": result.trade["sold"],
        "partner_profit": result.trade[f"{other(role)}_profit"],
        "earnings": earnings(played, role),
    }
