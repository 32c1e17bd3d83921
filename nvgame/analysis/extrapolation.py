"""Whether terms that were designed for fitted players lie where the data can speak for them."""

from collections.abc import Iterator, Mapping

from nvgame.core.tolerances import CLEAR


def extrapolation_warnings(
    terms: Mapping[str, float | None], observed: Mapping[str, tuple[float, float]]
) -> Iterator[str]:
    """A warning if any term lies outside its range in the data, or was not in the data at all."""
    faults = []
    for name, value in terms.items():
        words = name.replace("_", " ")
        if value is None:
            continue
        if name not in observed:
            faults += [f"the data have no {words}"] if value else []
            continue
        low, high = observed[name]
        slack = CLEAR * max(abs(low), abs(high))
        if not low - slack <= value <= high + slack:
            seen = f"only {low:g}" if low == high else f"{low:g} to {high:g}"
            faults.append(f"the {words} is {value:.4g}, where the data have {seen}")
    if faults:
        yield (
            f"These terms lie outside the data to which the retailers were fitted: "
            f"{'; '.join(faults)}. What they are said to bring rests on the model alone."
        )
