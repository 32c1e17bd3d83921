"""`estimate`: models of the retailer, fitted to a file of orders or to the results of a run."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from nvgame.core import InputError, located
from nvgame.data.orders_file import read_orders
from nvgame.experiment.logged_orders import logged_orders
from nvgame.experiment.results import Results, load_results
from nvgame.experiment.running import is_results_folder
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.studies.estimate import Estimate, estimate_of


def estimate(
    scenario: ScenarioSource | Mapping[str, ScenarioSource] | Results | None = None,
    orders: Any = None,
    models: Sequence[Any] | None = None,
    *,
    by_player: bool = False,
    holdout: float = 0.0,
) -> Estimate:
    """Fit models of the retailer to recorded orders, by maximum likelihood under noisy choice.

    Args:
        scenario: The market and contract or, with a column `market`, a dict of them by name.
            Results bring their own, and so may stand here alone.
        orders: `Results` or their folder. Or a DataFrame or a file with `order` and any terms that
            vary, and optionally `accepted`, `demand`, `player`, `market`, `contract` and `round`.
        models: Kinds or classes of preference, or "anchoring". A table such as
            `{"kind": "crra", "wealth": 500}` fixes some keys, and "free" frees one.
        by_player: Whether each player is also fitted alone.
        holdout: The last share of each player's rounds, to rank on in place of the BIC.

    Returns:
        The `models` from best to worst. Each fit's `preference` can go into a scenario, and
        `to_population()` gives the fitted players as a scenario's `population`. A parameter
        that the data do not identify is in the fit's `unidentified`, and has no interval.

    Example:
        >>> import pandas as pd
        >>> orders = pd.DataFrame({"wholesale_price": [5, 5, 7, 7], "order": [33, 36, 21, 20]})
        >>> market = {"price": 10, "cost": 4, "demand": nvgame.Uniform(0, 100)}
        >>> found = nvgame.estimate({"market": market}, orders, ["risk_neutral", "cvar"])
        >>> found.models[0].kind
        'cvar'
    """
    if orders is None and _is_results(scenario):
        orders = scenario
        scenario = None
    if isinstance(scenario, Results):
        problem = "is the results of a run, which hold their own orders. Give them alone"
        raise InputError(f"{problem}, and any models by name: models=[...].", "scenario")
    if orders is None:
        raise InputError("are missing. Give a file, a DataFrame or a results folder.", "orders")
    by_name = isinstance(scenario, Mapping) and "market" not in scenario
    sources: Any = scenario if by_name else {} if scenario is None else {"": scenario}
    scenarios = {str(name): load_scenario(source) for name, source in sources.items()}
    notes = list[str]()
    if _is_results(orders):
        if by_name:
            raise InputError(
                "should be one scenario or none, since results name no markets.", "scenario"
            )
        with located("orders"):
            results = orders if isinstance(orders, Results) else load_results(orders)
            scenarios, rows = logged_orders(results, scenarios.get(""), notes)
    elif scenario is None:
        problem = "is missing, and only a results folder brings its own. Give it before the orders."
        raise InputError(problem, "scenario")
    else:
        terms = dict.fromkeys(name for each in scenarios.values() for name in each.term_names)
        with located("orders"):
            rows = pd.DataFrame(read_orders(orders, terms, notes))
    return estimate_of(scenarios, rows, models, by_player, holdout, notes)


def _is_results(source: object) -> bool:
    return isinstance(source, Results) or is_results_folder(source)
