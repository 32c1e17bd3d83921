"""Offers on an even grid, for manufacturers who choose among a list."""

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import InputError
from nvgame.core.tolerances import TIE
from nvgame.game.moves import Offer
from nvgame.game.terms import FEE, TermSpace, multiple


def require_fee_range(contract: Contract, strategy: str) -> None:
    """Raise an InputError if the side payment has no range to lay a grid over."""
    if not np.isfinite(contract.bounds(FEE)).all():
        raise InputError(f"is free, and {strategy} needs a range. Give [low, high].", FEE)


def free_terms(space: TermSpace) -> int:
    """How many terms are free, the side payment included."""
    return sum(map(space.is_free, [*space.names, FEE]))


def offer_grid(space: TermSpace, steps: int) -> list[Offer]:
    """The distinct, legal offers on a grid over one contract's free terms.

    Each takes the midpoints of so many equal parts of its range, given the terms before it.
    """
    terms: dict[str, np.ndarray] = {}
    for name in [*space.names, FEE]:
        low, high = space.finite_span(name, terms)
        shares = (np.arange(steps) + 0.5) / steps if space.is_free(name) else np.zeros(1)
        terms = {key: np.repeat(values, len(shares)) for key, values in terms.items()}
        terms[name] = (low[:, None] + np.outer(high - low, shares)).ravel()
        if step := space.steps.get(name):
            terms[name] = multiple(np.rint(terms[name] / step), step)
    grid = np.column_stack(list(terms.values()))
    legal = np.broadcast_to(space.excess(terms), len(grid)) <= TIE
    rows = grid[legal].tolist()
    offers = (Offer(space.contract, dict(zip(terms, row, strict=True))) for row in rows)
    return list(dict.fromkeys(offers))
