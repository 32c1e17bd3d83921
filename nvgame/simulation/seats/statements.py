"""The parts of a reply in free text that may state a move, each in the plain form."""

import json
import re
from typing import Any

from nvgame.core import InputError
from nvgame.simulation.seats.plain_form import named_numbers, normalised

_LABEL = re.compile(r"(?:#+ )?(?:my )?(?:final )?(?:answer|reply|move)(?: ?[:=]| is:?) ?")
_FENCE = re.compile(r"\s*```\w*\s*")
_OTHER_MOVE = re.compile(r"\d|n't|\b(?:not?|pass|if|unless|declin|refus|reject|false|error)")
_LONGEST_LINE = 500
"""A longer line is no plain move."""
_COMMENTS = {"reason", "reasoning", "why", "explanation", "rationale", "comment", "thought"}
_VERDICTS = {"accept", "accepted"}
_WHOLE_MOVES = {"answer", "move", "contract", "manufacturer", "choice"}


def statements_of(reply: str) -> tuple[str, list[str]]:
    """A reply's last statement, which is to be the move, and the statements before it.

    A statement is a line, or a JSON object that ends the reply. A model's thinking is left out.
    After other lines, the last needs the label "Answer:" if it could belong to them.

    Raises:
        InputError: If the reply does not end in something that is clearly meant as its move.
    """
    text = reply.rpartition("</think>")[2]
    lines = [line for line in text.splitlines() if line.strip() and not _FENCE.fullmatch(line)]
    if not lines or "<think>" in text:
        raise InputError("it holds no move.")
    if found := _closing_json(lines):
        start, last = found
        return last, [_unlabelled(line) for line in lines[:start]]
    *earlier, last_line = lines
    last = _unlabelled(last_line)
    has_label = last != normalised(last_line)
    follows_label = bool(earlier) and not _unlabelled(earlier[-1])  # "Answer:" on a line alone.
    if earlier and not (has_label or follows_label or _stands_alone(last, earlier)):
        raise InputError('after other text, the move needs a last line that starts "Answer:".')
    return last, [_unlabelled(line) for line in earlier]


def _unlabelled(line: str) -> str:
    """The line in the plain form, without any "Answer:" in front."""
    if len(line) > _LONGEST_LINE:
        return "..."
    statement = normalised(line)
    label = _LABEL.match(statement)
    return statement[label.end() :] if label else statement


def _stands_alone(last: str, earlier: list[str]) -> bool:
    """Whether a last line names its numbers, after full sentences that could hold no other move."""
    pairs = named_numbers(last)
    if not pairs or not all(name for name, _ in pairs):
        return False
    before = normalised(" ".join(earlier))
    return earlier[-1].rstrip().endswith(".") and not _OTHER_MOVE.search(before)


def _closing_json(lines: list[str]) -> tuple[int, str] | None:
    """The line at which a closing JSON object starts, and that object in the plain form."""
    starts = [place for place, line in enumerate(lines) if line.startswith(("{", " {"))]
    if not starts:
        return None
    if len(starts) > 1:
        raise InputError("it holds several JSON objects. Give one move.")
    try:
        members = json.loads("\n".join(lines[starts[0] :]), object_pairs_hook=tuple)
    except (ValueError, RecursionError):
        return None
    return starts[0], _in_plain_form(members)


def _in_plain_form(members: tuple[tuple[str, Any], ...]) -> str:
    """A JSON object's members as one statement. A refusal with an order reads as neither."""
    verdicts = set()
    items: list[str] = []
    for key, value in members:
        name = normalised(key)
        if name in _VERDICTS and isinstance(value, bool):
            verdicts.add("yes" if value else "no")
        elif name in _WHOLE_MOVES:
            items.insert(0, normalised(str(value)))
        elif name == "terms" and isinstance(value, tuple):
            items += [f"{normalised(term)} = {number}" for term, number in value]
        elif name not in _COMMENTS and value is not None:
            items.append(f"{name} = {value}")
    if verdicts == {"yes"} and items:
        verdicts = set()
    if verdicts == {"no"} and items == ["order = 0"]:
        items = []
    return _unlabelled(", ".join([*sorted(verdicts), *items]))
