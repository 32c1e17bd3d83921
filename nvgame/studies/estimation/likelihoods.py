"""How likely each recorded choice is under a model of the retailer.

A preference orders by logit choice, as the `noisy` strategy does: the density of an order q is
proportional to exp(-cost(q) / noise), where the cost is in money against the best order. The
anchoring retailer's order has a normal error. If any offers were refused, the chance of acceptance
is logistic in the cash that the best order leaves above the reservation.
"""

import copy
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from nvgame.core import Claim, Profit
from nvgame.core.paired import paying_the_other, unpaired
from nvgame.core.tolerances import CLEAR, MET
from nvgame.game.firm import default_firm
from nvgame.game.game import Game
from nvgame.game.moves import deal_profits
from nvgame.game.split import Split
from nvgame.numerics import Array
from nvgame.preferences import Preference, RiskNeutral
from nvgame.solvers.best_order import best_orders
from nvgame.studies.estimation.choices import Choices, Occasion

NOISE = "noise"
ACCEPTANCE = "acceptance_noise"
Bounds = dict[str, tuple[float, float]]

_COSTLIEST = 1e3
"""In units of the chain's profit. It stands for an order that breaks a bound."""


class Evaluation(NamedTuple):
    logs: Array
    """Each row's log-likelihood."""
    noise: float
    means: Array
    """Each row's expected order."""


class Moments(NamedTuple):
    """What a model expects of each row."""

    means: Array
    spreads: Array
    """The order's standard deviation."""
    odds: Array
    """Of acceptance, in logarithms. It is empty if no offer was refused."""


class OrderGrid:
    """For each occasion, even orders and the observed ones, with the width that each stands for."""

    def __init__(self, choices: Choices) -> None:
        rows = choices.rows
        points = 201 if len(choices.occasions) <= 40 else 81
        self.choices = choices
        self.taken = rows["accepted"].to_numpy(bool)
        self.occasion = rows["occasion"].to_numpy()
        self.observed = rows["order"].to_numpy(float)
        nodes = []
        widths = []
        self.places = np.zeros(len(rows), int)
        for number, each in enumerate(choices.occasions):
            own = self.occasion == number
            whole = float(each.game.market.whole_units)
            even = np.linspace(0, each.most, points)
            nodes.append(np.union1d(np.round(even) if whole else even, self.observed[own]))
            steps = np.r_[whole, np.diff(nodes[-1]), whole]
            widths.append((steps[:-1] + steps[1:]) / 2)
            self.places[own] = nodes[-1].searchsorted(self.observed[own])
        self.sizes = np.array(list(map(len, nodes)))
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.places += self.starts[self.occasion]
        self.orders = np.concatenate(nodes)
        self.widths = np.concatenate(widths)
        self.step = max(
            max(each.most / (points - 1), each.game.market.whole_units)
            for each in choices.occasions
        )
        self.counts = np.bincount(self.occasion, self.taken, len(nodes))
        self.money = float(np.mean([each.game.market.typical_profit for each in choices.occasions]))

    def cash(self, preference: Preference) -> tuple[Array, Array]:
        """Minus each order's cost, and the most that it would pay for each occasion's offer."""
        costs = []
        gains = []
        for game, both, both_idle, sizes in self._profits:
            own = preference.anchored(game.market.best_profit, game.market.price - game.market.cost)
            profit, idle = (each if own.is_social else unpaired(each) for each in (both, both_idle))
            scores = np.fmax(own.score(profit), -np.inf)
            starts = np.cumsum(sizes) - sizes
            best = np.repeat(np.maximum.reduceat(scores, starts), sizes)
            cash = scores - best if own.cash_additive else own.surplus(profit, best)
            cash = np.broadcast_to(cash, scores.shape)  # At the lowest score it is one number.
            cash = np.where((own.breach(profit, best) > MET) | ~(cash < np.inf), -np.inf, cash)
            costs.append(np.fmax(cash, -_COSTLIEST * self.money))
            if not self.taken.all():
                stated = game.retailer.reservation_rule is not None
                least = game.retailer.reservation if stated else own.default_reservation(idle)
                fees = own.surplus(paying_the_other(profit), least)
                gains.append(np.maximum.reduceat(fees + 0 * costs[-1], starts))
        return np.concatenate(costs), np.concatenate(gains or [np.empty(0)])

    def sums(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts)

    @cached_property
    def _profits(self) -> list[tuple[Game, Profit, Profit, Array]]:
        """One array of profits for each market and contract. It keeps its moments between fits.

        Each is paired with the manufacturer's, which is worked out only if a model is social.
        """
        found = []
        numbered = enumerate(self.choices.occasions)
        for (game, contract), alike in itertools.groupby(
            numbered, lambda n: (n[1].game, n[1].offer.contract)
        ):
            numbers, own = zip(*alike, strict=True)
            sizes = self.sizes[list(numbers)]
            start = self.starts[numbers[0]]
            terms = {
                k: np.repeat([each.offer.terms[k] for each in own], sizes)
                for k in own[0].offer.terms
            }
            split = Split.of(contract, game.market.prices, terms)
            orders = self.orders[start : start + sizes.sum()]
            market = game.market.with_paired_profits
            idle = deal_profits(market, None, 0.0)[0]
            found.append((game, split.retailer_profit(market, orders), idle, sizes))
        return found


class Likelihood(ABC):
    """A model on some choices. Unless the noise is given, it is the likeliest for the values."""

    noise_bounds: tuple[float, float]
    """Of the search for the noise."""

    def __init__(self, grid: OrderGrid, bounds: Bounds) -> None:
        self.grid = grid
        self.bounds = bounds
        if not grid.taken.all():
            self.bounds = bounds | {ACCEPTANCE: (1e-4 * grid.money, np.inf)}

    def __call__(self, values: Mapping[str, float], noise: float | None = None) -> Evaluation:
        own = {name: value for name, value in values.items() if name != ACCEPTANCE}
        with np.errstate(all="ignore"):
            found, gains = self._of_orders(own, noise)
        logs = np.where(self.grid.taken, found.logs, 0)
        taken = self.grid.taken
        if ACCEPTANCE in values and len(gains):
            odds = self._odds(gains, values[ACCEPTANCE])
            logs += special.log_expit(np.where(taken, odds, -odds))
        return found._replace(logs=logs)

    def moments(self, values: Mapping[str, float], noise: float) -> Moments:
        own = {name: value for name, value in values.items() if name != ACCEPTANCE}
        with np.errstate(all="ignore"):
            means, spreads, gains = self._moments(own, noise)
            odds = self._odds(gains, values[ACCEPTANCE]) if ACCEPTANCE in values else np.empty(0)
        return Moments(means, spreads, odds)

    def legal(self, values: dict[str, float], kept: str = "") -> dict[str, float]:
        """The values within any limit that they share. The one named `kept` gives way last."""
        return values

    def resolved(self, values: Mapping[str, float], noise: float) -> tuple["Likelihood", float]:
        """The model and its noise, raised to the least at which the likelihood can be trusted."""
        return self, noise

    def _odds(self, gains: Array, noise: float) -> Array:
        return np.clip(np.nan_to_num(gains[self.grid.occasion] / noise), -1e6, 1e6)

    @abstractmethod
    def _moments(self, values: dict[str, float], noise: float) -> tuple[Array, Array, Array]:
        """Each row's mean and SD of the order, and each occasion's cash over the reservation."""

    @abstractmethod
    def _of_orders(self, values: dict[str, float], noise: float | None) -> tuple[Evaluation, Array]:
        """Also each occasion's cash over the reservation."""


class Logit(Likelihood):
    def __init__(
        self, grid: OrderGrid, family: type[Preference], given: Mapping[str, Any], bounds: Bounds
    ) -> None:
        super().__init__(grid, bounds)
        self._family = family
        self._given = given
        self._noise = grid.money / 20
        self.noise_bounds = (CLEAR * grid.money, 100 * grid.money)

    def resolved(self, values: Mapping[str, float], noise: float) -> tuple[Likelihood, float]:
        """Where orders spread over under half a step, the likelihood only reflects the grid."""
        least = noise
        most = self.noise_bounds[1]
        taken = self.grid.taken
        while least < most:
            if self.moments(values, least).spreads[taken].mean() >= self.grid.step / 2:
                break
            least = min(2 * least, most)
        if least == noise:
            return self, noise
        raised = copy.copy(self)
        raised.noise_bounds = (least, most)
        return raised, least

    def _cash(self, values: dict[str, float]) -> tuple[Array, Array]:
        """As the grid gives it, with each occasion's best order at exactly 0."""
        grid = self.grid
        cash, gains = grid.cash(self._family(**self._given, **values))
        return cash - np.repeat(np.maximum.reduceat(cash, grid.starts), grid.sizes), gains

    def _moments(self, values: dict[str, float], noise: float) -> tuple[Array, Array, Array]:
        grid = self.grid
        cash, gains = self._cash(values)
        weights = grid.widths * np.exp(cash / noise)
        totals = grid.sums(weights)
        means = grid.sums(weights * grid.orders) / totals
        variances = grid.sums(weights * (grid.orders - np.repeat(means, grid.sizes)) ** 2) / totals
        return means[grid.occasion], np.sqrt(variances)[grid.occasion], gains

    def _of_orders(self, values: dict[str, float], noise: float | None) -> tuple[Evaluation, Array]:
        grid = self.grid
        cash, gains = self._cash(values)
        noise = noise or self._likeliest_noise(cash)
        weights = grid.widths * np.exp(cash / noise)
        totals = grid.sums(weights)
        logs = cash[grid.places] / noise - np.log(totals)[grid.occasion]
        return Evaluation(
            logs, noise, (grid.sums(weights * grid.orders) / totals)[grid.occasion]
        ), gains

    def _likeliest_noise(self, cash: Array) -> float:
        """Newton's method, until the expected cost is the observed one. It starts from the last."""
        grid = self.grid
        noise = self._noise
        least, most = self.noise_bounds
        observed = min(cash[grid.places][grid.taken].sum(), -1e-12 * grid.money)
        for _ in range(40):
            weights = grid.widths * np.exp(cash / noise)
            totals = grid.sums(weights)
            weights = weights * cash
            means = grid.sums(weights) / totals
            squares = grid.sums(weights * cash) / totals
            expected = min(float(grid.counts @ means), -1e-200)
            slope = grid.counts @ (squares - means**2) / noise / -expected
            step = min(max(math.log(observed / expected) / max(float(slope), 1e-3), -3), 3)
            before = noise
            noise = min(max(noise * math.exp(step), least), most)
            if abs(noise / before - 1) < 1e-4:
                break
        self._noise = noise
        return noise


class Anchoring(Likelihood):
    """The `anchoring` strategy of a risk-neutral firm. Its noise is a share of the SD of demand."""

    noise_bounds = (math.exp(-7), math.exp(3))

    def __init__(self, grid: OrderGrid, given: Mapping[str, float]) -> None:
        last = grid.choices.rows["last_demand"].to_numpy(float)
        names = ["mean_pull", *["last_demand_pull"] * bool(np.isfinite(last).any())]
        super().__init__(grid, {name: (0.0, 1.0) for name in names if name not in given})
        columns = np.array(list(map(_anchors, grid.choices.occasions)))[grid.occasion]
        self._best, self._mean, self._sd, self._most, self._half = columns.T
        self._last = np.where(np.isnan(last), self._mean, last)
        self._given = given
        self._gains = grid.cash(RiskNeutral())[1]

    def legal(self, values: dict[str, float], kept: str = "") -> dict[str, float]:
        """The pulls add up to at most 1."""
        if "last_demand_pull" not in values:
            return values
        pulls = {**self._given, **values}
        if kept == "last_demand_pull" and "mean_pull" in values:
            return values | {"mean_pull": min(pulls["mean_pull"], 1 - pulls[kept])}
        return values | {"last_demand_pull": min(pulls["last_demand_pull"], 1 - pulls["mean_pull"])}

    def _spreads(self, share: float) -> Array:
        return np.maximum(share * self._sd, np.maximum(self._half, self._most / 1000))

    def _moments(self, values: dict[str, float], noise: float) -> tuple[Array, Array, Array]:
        """Before the error is cut to the possible orders."""
        return self._of_orders(values, noise)[0].means, self._spreads(noise), self._gains

    def _of_orders(self, values: dict[str, float], noise: float | None) -> tuple[Evaluation, Array]:
        pulls = {"last_demand_pull": 0.0, **self._given, **values}
        mean = pulls["mean_pull"]
        last = min(pulls["last_demand_pull"], 1 - pulls["mean_pull"])
        centre = self._best + mean * (self._mean - self._best) + last * (self._last - self._best)

        def logs(share: float) -> Array:
            sd = self._spreads(share)
            low, high = (-self._half - centre) / sd, (self._most + self._half - centre) / sd
            inside = np.maximum(special.ndtr(high) - special.ndtr(low), 1e-12)
            return -(((self.grid.observed - centre) / sd) ** 2) / 2 - np.log(
                sd * inside * (2 * np.pi) ** 0.5
            )

        if noise is None:
            found = optimize.minimize_scalar(
                lambda x: -logs(math.exp(x)) @ self.grid.taken, bounds=np.log(self.noise_bounds)
            )
            noise = math.exp(found.x)
        return Evaluation(logs(noise), noise, centre), self._gains


def _anchors(each: Occasion) -> tuple[float, ...]:
    """The risk-neutral order, the mean and SD of demand, the largest order, and half a unit."""
    market = each.game.market
    demand = market.profit(Claim(per_shortage=1.0), 0.0, hedged=False)
    neutral = default_firm(market, RiskNeutral())
    best = best_orders(Game(market, neutral, neutral), each.offer.split(market)).item()
    return (
        best,
        float(demand.mean),
        float(demand.sd) or market.spread,
        each.most,
        market.whole_units / 2,
    )
