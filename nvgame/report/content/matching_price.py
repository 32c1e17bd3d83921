"""What to ask for: the price at which an offer would match the retailer's best other deal."""

import math

from nvgame.experiment import Results
from nvgame.report.section import Section, Table
from nvgame.report.wording import in_full, number, words

_DIGITS = 5


def matching_price_sections(results: Results) -> list[Section]:
    """A section on each offer that has a fixed term, if any has."""
    rows = [
        [
            each["contract"],
            each["rival"],
            words(each["term"]),
            number(each["now"], _DIGITS),
            "none" if each["price"] is None else in_full(_rounded_down(each["price"])),
        ]
        for each in results.benchmarks.get("matching_prices", ())
    ]
    headings = ["Contract", "Best other deal", "Term", "Now", "Matches at"]
    note = (
        "Up to that price, and with its other terms as they are, the retailer does at least as "
        "well as under its best other deal, by its own preference. The manufacturer may not agree."
    )
    table = Table("", headings, rows, (0, 1, 2), note)
    return (
        [Section("The price that would match the best other deal", [], tables=[table])]
        if rows
        else []
    )


def _rounded_down(price: float) -> float:
    """The price to a few digits. It is never rounded up, so that it still matches when typed in."""
    if price == 0:
        return 0.0
    places = _DIGITS - 1 - math.floor(math.log10(abs(price)))
    nearest = round(price, places)
    return nearest if nearest <= price else round(nearest - 10**-places, places)
