"""How a retailer departs from its best response, in the terms in which an offer can be designed."""

from typing import NamedTuple


class RetailerErrors(NamedTuple):
    """The sizes of a retailer's errors. With all of them 0, it is rational."""

    logit_noise: float = 0.0
    """An order that costs it this much more, in money, is e times less likely."""
    mean_pull: float = 0.0
    last_demand_pull: float = 0.0
    order_noise: float = 0.0
    """The SD of a normal error in the pulled order, as a share of the SD of demand."""
    acceptance_noise: float = 0.0
    """Its odds of accepting grow e times with each such sum that it gains over its reservation."""


NO_ERRORS = RetailerErrors()
