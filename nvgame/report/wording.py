"""Numbers and settings as people read them."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_ACRONYMS = {name.lower(): name for name in ("MVSK", "CVaR", "CRRA")}
_ACRONYM = re.compile(rf"\b({'|'.join(_ACRONYMS)})\b")
_PARTICULARS = re.compile(r"Between .*?: |(?<!\w)'.*?'(?!\w)|(?<=\s)-?\d[\d,.]*(e[-+]?\d+)?")


def number(value: float, digits: int = 4) -> str:
    """A number to about this many significant digits. Whole digits are kept up to millions."""
    if math.isinf(value):
        return "inf" if value > 0 else "-inf"
    if value == 0:
        return "0"
    power = math.floor(math.log10(abs(value)))
    if not -4 <= power < max(7, digits):
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(digits - 1 - power, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(value: float, scale: float, digits: int = 4) -> str:
    """A number, or 0 if it is only rounding error beside the scale."""
    return number(cleaned(value, scale), digits)


def cleaned(values: Any, scale: float) -> Any:
    """A number or a column of them, with mere rounding error at 0."""
    return values * (abs(values) >= 1e-8 * scale) + 0.0


def percent(share: float) -> str:
    """A share that shows as 100% or 0% only if it is that, up to rounding error."""
    decimals = next((d for d in range(1, 5) if round(100 * share, d) not in (0, 100)), 0)
    return f"{100 * share + 1e-12:.{decimals}f}%"


def words(key: str) -> str:
    return acronyms(key.replace("_", " "))


def acronyms(text: str) -> str:
    """Text with the field's acronyms in their usual case."""
    return _ACRONYM.sub(lambda found: _ACRONYMS[found[0]], text)


def terms(values: Mapping[str, Any]) -> list[str]:
    """Each term that has a value, with every digit, leaving out a side payment of nothing."""
    known = {name: value for name, value in values.items() if value is not None and value == value}
    shown = [name for name in known if name != "side_payment" or known[name]]
    shown.sort(key=lambda name: name == "side_payment")
    return [f"{words(name)} {in_full(known[name])}" for name in shown]


def quoted(outcome: Mapping[str, Any]) -> Mapping[str, Any]:
    """An outcome's quoted terms. Results stored without them give the exact ones."""
    return outcome.get("quoted_terms", outcome["terms"])


def in_full(value: float) -> str:
    """A number as it would be typed in."""
    return repr(float(value)).removesuffix(".0")


def part(table: Mapping[str, Any]) -> str:
    """A distribution or preference, from its table in a scenario."""
    keys = {key: value for key, value in table.items() if key != "kind"}
    if "observations" in keys:
        seen = keys["observations"]
        source = f", from {keys['source']}" if "source" in keys else ""
        spread = f"mean {number(sum(seen) / len(seen))}, {number(min(seen))} to {number(max(seen))}"
        return f"a history of {len(seen):,} observations ({spread}){source}"
    details = ", ".join(setting(key, value) for key, value in keys.items())
    return f"{words(table['kind'])} ({details})" if details else words(table["kind"])


def belief(given: Mapping[str, Any] | str) -> str:
    """What a manufacturer believes, from its key in a scenario, as a phrase after its name."""
    if isinstance(given, str):
        return "knows only the present mix of retailers"
    candidates = given.get("candidates", [given])
    kinds = " or ".join(map(_candidate, candidates))
    odds = " to ".join(map(number, given.get("prior", [])))
    return f"takes the retailer to be {kinds}" + f", at odds of {odds}" * bool(odds)


def without_repeats(messages: Iterable[str]) -> list[str]:
    """The first of any messages that differ only in numbers and names, with a count of the rest."""
    alike: dict[str, list[str]] = {}
    for message in dict.fromkeys(messages):
        alike.setdefault(_PARTICULARS.sub("", message), []).append(message)
    return [
        first + f" ({len(rest):,} more like this.)" * bool(rest) for first, *rest in alike.values()
    ]


def _candidate(table: Mapping[str, Any]) -> str:
    """A belief's candidate, which is a preference or has one."""
    if "kind" in table:
        return part(table)
    keys = {key: value for key, value in table.items() if key != "name"}
    return f"{table.get('name', 'one')} ({', '.join(setting(*pair) for pair in keys.items())})"


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def setting(key: str, value: Any) -> str:
    """A key and its value. A table whose kind starts with the key does not repeat it."""
    text = _value(value)
    is_named = isinstance(value, Mapping) and text.startswith(f"{words(key)} ")
    return text if is_named else f"{words(key)} {text}"


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return part({"kind": "", **value}).strip()
    if isinstance(value, list):
        shown = [*map(_value, value[:8]), *([f"and {len(value) - 8} more"] if value[8:] else [])]
        return f"[{', '.join(shown)}]"
    return number(value, 6) if isinstance(value, float) else str(value)


def share_range(ends: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:.4f}" for end in ends))


def one_line(text: str) -> str:
    """Text with a space for each line break or other unprintable letter."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
