"""The plain form of a move in words: a yes, a no, a number, or numbers with their names.

Every pattern here must match a whole statement. Nothing is picked out of a longer sentence, since
a number or a "no" inside one may mean anything.
"""

import re
from collections.abc import Sequence

_NUMBER = r"[-+]?(?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+|(?=\.[0-9]))(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?"
_SUBJECT = r"(?:(?:i|we)(?:'ll|'d like to|'d| will| would like to| would)? )?"
_THE_OFFER = r"(?: (?:it|(?:the|this|your|these) (?:offer|terms|deal)))?"
_YES = re.compile(rf"y|yes|ok|okay|deal|(?:yes, )?{_SUBJECT}(?:accept|agree){_THE_OFFER}")
_NO = re.compile(
    rf"n|no|nope|no,? thanks|no deal|no offer|(?:no, )?{_SUBJECT}(?:decline|refuse|reject)"
    + _THE_OFFER
)
_OPENING = re.compile(
    rf"(?:(?:{_YES.pattern})(?:,? and|[,.;]) )?"
    rf"(?:{_SUBJECT}(?:(?:choose|take|buy|offer|propose) |(?=order|stock)))?"
)
_VALUE = re.compile(
    rf"(?:(?P<name>[^\W\d][\w ]*?)(?: ?[=:] ?| is | of | ))?"
    rf"(?P<currency>[$£€])?(?P<number>{_NUMBER})(?P<units> units?)?"
)
_SEPARATOR = re.compile(r"(?:,? and |; ?|, |,(?![0-9]))")
_CLAIM = re.compile(r"\b(?:my|our|take)\b")
_ORDER_WORDS = {"order", "stock", "quantity", "units"}
_DECISION_WORDS = {
    "order": _ORDER_WORDS,
    "price": {"retail", "selling", "price"},
    "effort": {"sales", "effort"},
}


def normalised(text: str) -> str:
    """The text in lower case, without emphasis, quotes, extra spaces or a closing full stop."""
    text = text.lower().replace("\u2212", "-").replace("\u2019", "'").replace("_", " ")
    text = re.sub(r"(?<![0-9*])[*`\"]+|[*`\"]+(?![0-9*])", "", text)  # But not the * of 3*9.
    return re.sub(r"[.!]$", "", " ".join(text.split()))


def yes_or_no(statement: str) -> bool | None:
    """True for a plain yes, False for a plain no, and None for anything else."""
    if _YES.fullmatch(statement):
        return True
    return False if _NO.fullmatch(statement) else None


def without_opening(statement: str) -> str:
    """The statement without first words such as "Yes," or "I will take"."""
    opening = _OPENING.match(statement)
    return statement[opening.end() :] if opening else statement


def is_claim(statement: str) -> bool:
    """Whether it speaks of what the speaker gets, as "my share" and "I take" do."""
    return bool(_CLAIM.search(statement))


def named_numbers(statement: str) -> list[tuple[str, float]] | None:
    """Each name and number of a list such as "option 2, exercise = 5", or None if it is no list.

    A number without a name has "price" after a currency sign, "units" before that word, or else "".
    """
    pairs = []
    for item in _SEPARATOR.split(without_opening(statement)):
        match = _VALUE.fullmatch(item)
        if match is None:
            return None
        if match["name"]:
            name = match["name"]
        elif match["currency"]:
            name = "price"
        else:
            name = "units" if match["units"] else ""
        if match["currency"] and _ORDER_WORDS.intersection(name.split()):
            return None
        pairs.append((name, float(match["number"].replace(",", ""))))
    return pairs


def full_name(given: str, names: Sequence[str]) -> str | None:
    """The one name that has all the given words, as `option_price` has "option". Else None."""
    exact = [name for name in names if normalised(name) == given]
    words = set(given.split()) - {"a", "an", "the", "my", "our"}
    fitting = exact or [name for name in names if _is_called(name, words)]
    return fitting[0] if len(fitting) == 1 else None


def _is_called(name: str, words: set[str]) -> bool:
    """Whether a reply may call the term or the decision with this name by these words."""
    known = _DECISION_WORDS.get(name) or set(normalised(name).split())
    if name in ("price", "effort") and name not in words:  # "Sales 80" is no effort.
        return False
    return bool(words) and words <= known
