"""A move from a reply in free text. One that could mean two things is refused, not guessed."""

import re

from nvgame.contracts import Contract
from nvgame.core import InputError
from nvgame.game.moves import Answer, NoOffer, Offer
from nvgame.protocols.negotiation import Request

_LONGEST = 4000
"""Only the end of a long reply is read, which is where its conclusion stands."""
_NUMBER = r"(?<![\w.])-?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+|(?=\.\d))(?:\.\d+)?(?:e[-+]?\d+)?"
_NO = re.compile(
    r"^\W*(?:no?|none|nope)\b|[:=]\W*no\W*$|\b(?:declin|refus|reject)"
    r"|(?:\bnot|n't) (?:accept|agree|order)"
)
_YES = re.compile(r"^\W*(?:y|yes|ok|okay|deal)\b|[:=]\W*yes\W*$|\b(?:accept|agree)")
_OWN_NO = re.compile(r"^\W*(?:no|declin|refus|reject)|\b(?:i|we)\b|[:=]\W*no\W*$")
_BRIEF = 8
"""Words."""
_QUANTITY = r"\b(?:order|stock|quantity|answer|reply)"


def move_of(request: Request, reply: object) -> object:
    """Raises an InputError that says what a reply should be. The move is not yet checked."""
    if not isinstance(reply, str):
        raise InputError(f"the reply is no text, but a {type(reply).__name__}.")
    text = reply.rpartition("</think>")[2][-_LONGEST:].lower().replace("\u2212", "-").strip()
    lines = [line for line in text.splitlines() if line.strip(" `")]
    try:
        return _move(request, text)
    except InputError:
        if len(lines) < 2:
            raise
    return _move(request, lines[-1])


def forfeit(request: Request) -> object:
    """The move of a firm that has failed to make a legal one."""
    reason = f"the {request.role} forfeits, with no legal move"
    if request.move == "choice":
        return next(iter(request.offers or ()))
    if request.offer is None:
        return NoOffer(reason)
    return False if request.move == "acceptance" else Answer(refusal=reason)


def _move(request: Request, text: str) -> object:
    if request.move == "choice":
        return _one_of(list(request.offers or ()), text)
    # In a long reply, a stray number or "decline" may only be an echo of the prompt.
    brief, role = len(text.split()) <= _BRIEF, request.role
    declines = bool(_NO.search(text)) and (brief or bool(_OWN_NO.search(text)))
    if request.offer is None:
        if declines and not _numbers(text):
            return NoOffer(f"the {role} makes no offer")
        return _offer(request, text)
    if request.move == "acceptance" or not request.sets_quantity:
        if declines == bool(_YES.search(re.sub(r"(?:not|n't) \w+", "", text))):
            raise InputError("reply yes or no.")
        refusal = Answer(refusal=f"the {role} declines" if declines else None)
        return not declines if request.move == "acceptance" else refusal
    labelled = _labelled(_QUANTITY, text)
    if declines and not labelled and not re.fullmatch(rf"no?\W+{_NUMBER}\W*", text):
        return Answer(refusal=f"the {role} declines")
    counted = _numbers(" ".join(re.findall(rf"({_NUMBER})\W* units", text)))
    found = set(labelled[-1:] or (_numbers(text) if brief else counted))
    if declines or len(found) != 1:
        raise InputError("reply with one number, or with no.")
    return Answer(found.pop())


def _offer(request: Request, text: str) -> Offer:
    negotiation = request.negotiation
    labels: dict[str, Contract] = {each.label: each for each in negotiation.contracts}
    contract = labels[_one_of(list(labels), text) if len(labels) > 1 else next(iter(labels))]
    given = negotiation.game.space(contract).fixed()
    free = [name for name, value in given.items() if value is None]
    found = {name: _labelled(re.escape(name).replace("_", "[ _]"), text)[-1:] for name in free}
    if not any(found.values()) and len(numbers := _numbers(text)) == len(free):
        found = {name: [number] for name, number in zip(free, numbers, strict=True)}
    if not all(found.values()) or not (free or len(labels) > 1 or _YES.search(text)):
        wanted = ", ".join(f"{name.replace('_', ' ')} = a number" for name in free) or "yes"
        raise InputError(f"reply with {wanted}, or with no.")
    return Offer(contract, {k: found[k][0] if v is None else v for k, v in given.items()})


def _one_of(names: list[str], text: str) -> str:
    """The name that the text mentions. One that is only part of a longer one does not count."""
    found, text = [], text.replace("_", " ")
    for name in sorted(names, key=len, reverse=True):
        text, count = re.subn(
            rf"(?<!\w){re.escape(name.lower().replace('_', ' '))}(?!\w)(?! price)", "", text
        )
        found += [name] * bool(count)
    if len(found) != 1:
        raise InputError(f"name one of: {', '.join(names)}.")
    return found[0]


def _labelled(label: str, text: str) -> list[float]:
    """The numbers that follow a label, unless another is given as an alternative."""
    link, alone = (
        r"[\"'*\s]*(?:[:=]|is|of|about)?[\"'*\s$£€]*",
        r"(?!\d|[.,]\d|\s*(?:-|to|or)\s*\d)",
    )
    pattern = f"{label}{link}({_NUMBER}){alone}"
    return [float(found.replace(",", "")) for found in re.findall(pattern, text)]


def _numbers(text: str) -> list[float]:
    return [float(found.replace(",", "")) for found in re.findall(_NUMBER, text)]
