"""The model as vectors, for learning agents. Both environments are thin wrappers round this."""

import math
from typing import Any, Literal, TypeAlias

import numpy as np

from nvgame.analysis.pareto import pareto_gap
from nvgame.contracts import Contract
from nvgame.core import ROLES, InputError, Role, cached
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Deal, NoOffer, Offer, chosen_selling, deal_profits
from nvgame.game.terms import FEE, multiple, multiples_within
from nvgame.market import Market
from nvgame.numerics import Array
from nvgame.protocols.negotiation import Request
from nvgame.protocols.shown import open_selling
from nvgame.scenario import Scenario
from nvgame.simulation.seats.review import review
from nvgame.simulation.supply_chain import SupplyChain

Reward: TypeAlias = Literal["profit", "score"]

_FARTHEST = 1e6
"""Stands for an infinite score, in units of the chain's profit."""


class NumericSeats:
    """An action runs from -1 to 1, and an observation from 0 to 1. No action is illegal.

    An action's first entry refuses if it is at most 0. Above that it accepts, and is the order as a
    share of `most_order`. The next place each of the `free_terms` in its range, in an offer. A
    retailer's last entries place any price and effort that it chooses in their `selling_ranges`.
    """

    def __init__(
        self,
        scenario: Scenario,
        contract: str | Contract | None,
        roles: tuple[Role, ...],
        reward: Reward,
    ) -> None:
        if reward not in ("profit", "score"):
            raise InputError(f'should be "profit" or "score", not {reward!r}.', "reward")
        if not set(roles) <= set(ROLES):
            raise InputError('should be "retailer" or "manufacturer".', "seat")
        contracts = scenario.treatment(contract)[1]
        if scenario.network is not None or len(contracts) > 1:
            raise InputError("an environment is for two firms and one contract.")
        self._scenario = scenario
        self._contract = contract
        self._roles = roles
        self._reward = reward
        self._space = scenario.game.space(contracts[0])
        market = scenario.game.market
        self.most_order = float(np.ceil(max(market.most_demand(0.999), market.best_order)))
        self.selling_ranges = _selling_ranges(market, self.most_order)
        self.free_terms = [name for name, value in self._space.fixed().items() if value is None]
        self._turnover = market.prices.widest_margin * market.typical_sales
        self._ranges = {
            name: self._finite(name, *self._space.widest(name)) for name in self.free_terms
        }
        self.observation_size = 7 + len(self.free_terms) + len(self.selling_ranges)
        self._seed: int | None = None
        self._replication = 0
        self._model: SupplyChain | None = None

    @property
    def model(self) -> SupplyChain:
        """The `SupplyChain` of the present episode."""
        if self._model is None:
            raise InputError("call reset before the first step.")
        return self._model

    def action_size(self, role: Role) -> int:
        """The length of an action: 1, any free terms that the role offers, any price and effort."""
        play = self._scenario.play
        proposes = role == play.leader or play.protocol.kind != "stackelberg"
        terms = len(self.free_terms) if proposes else 0
        selling = len(self.selling_ranges) if role == "retailer" else 0
        return 1 + terms + selling

    def reset(self, seed: int | None, rng: np.random.Generator) -> None:
        """Start an episode, and play up to the first move that is the learner's.

        A seed starts again from its first replication. Without one, the next replication is played.
        If no seed was ever given, one is drawn from `rng`.
        """
        if seed is None and self._seed is None:
            seed = int(rng.integers(1 << 32))
        if seed is None:
            seed = self._seed
            replication = self._replication + 1
        else:
            replication = 1
        model = SupplyChain(self._scenario, self._contract, replication, seed=seed, collect=False)
        self.close()
        self._model = model
        self._seed = seed
        self._replication = replication
        self._model.recorder.defers = True
        for agent in self._model.agents:
            agent.external = agent.role in self._roles
        self._seen = {role: [0.0, 0.0, 0.0] for role in ROLES}
        self._last_selling = [0.0] * len(self.selling_ranges)
        self.rewards = dict.fromkeys(self._roles, 0.0)
        self.infos = {r: dict[str, Any]() for r in self._roles}
        self._play_on()

    def step(self, action: Any) -> None:
        """Make the pending move, and play up to the next. `rewards` are for the rounds that end."""
        if (request := self.model.pending) is None:
            raise InputError("the episode is over. Call reset.")
        self.model.submit(self._move(request, action))
        self.rewards = dict.fromkeys(self._roles, 0.0)
        if self.model.pending is None:
            self._end_round()
        self._play_on()

    def observation(self, role: Role) -> Array:
        """What a firm sees, as numbers from 0 to 1.

        They are three flags, for making an offer, taking one and setting the quantity; the share of
        the rounds played; the last order, sales and demand, as far as the firm sees them; the
        place of each free term in its range, if an offer is on the table; and that of the last
        price and effort, where they are chosen.
        """
        request = self.model.pending
        terms = [0.0] * len(self.free_terms)
        flags = [0.0, 0.0, 0.0]
        if request is not None and request.role == role:
            if request.offer is None:
                flags = [1.0, 0.0, 0.0]
            else:
                flags = [0.0, 0.0, 1.0] if self._sets_quantity(request) else [0.0, 1.0, 0.0]
                given = request.offer.terms
                ranges = self._ranges.items()
                terms = [(given[name] - low) / (high - low or 1) for name, (low, high) in ranges]
        rounds_finished = self.model.round if request is None else self.model.round - 1
        played = rounds_finished / self._scenario.play.rounds
        values = [*flags, played, *self._seen[role], *terms, *self._last_selling]
        return np.array([min(max(value, 0.0), 1.0) for value in values], np.float32)

    def close(self) -> None:
        """Stop the present episode's model, if there is one."""
        if self._model is not None:
            self._model.close()

    def _play_on(self) -> None:
        """Play rounds until a move is pending or the episode is over."""
        while self.model.pending is None and self.model.running:
            self.model.step()
            if self.model.pending is None:
                self._end_round()

    def _end_round(self) -> None:
        """Take the round that has just ended into each role's observation, reward and info."""
        (result,) = self.model.match_results
        game = result.judge.game
        trade = result.trade
        deal = result.deal, result.answer.order
        order = result.answer.order / self.most_order
        sold = trade["sold"] / self.most_order
        demand = trade["demand"] / self.most_order
        self._seen = {"retailer": [order, sold, demand], "manufacturer": [order, 0.0, 0.0]}
        chosen = chosen_selling(game.market, result.deal) if self.selling_ranges else {}
        ranges = self.selling_ranges.items()
        self._last_selling = [(chosen[name] - low) / (high - low) for name, (low, high) in ranges]
        scores, gap = _judged(game, deal)
        for role in self._roles:
            score = scores[role]
            profit = trade[f"{role}_profit"]
            limit = _FARTHEST * game.market.typical_profit
            if self._reward == "profit":
                self.rewards[role] += profit
            else:
                self.rewards[role] += min(max(score, -limit), limit)
            found = review(result, role)
            best_scores, _ = _judged(game, found.best)
            lost = best_scores[role] - score
            # Where scores are sums of money, their difference is the regret, and needs no search.
            in_money = game.firm(role).preference.cash_additive and abs(lost) < limit
            regret = lost if in_money else found.regret
            self.infos[role] = {
                "regret": regret,
                "pareto_gap": gap,
                "order": result.answer.order,
                "profit": profit,
                **chosen,
            }

    @staticmethod
    def _sets_quantity(request: Request) -> bool:
        """Whether the move is an order or a stock, and not only a yes or no."""
        return request.move != "acceptance" and request.sets_quantity

    def _move(self, request: Request, action: Any) -> object:
        """The move that an action stands for. One of the wrong size, or with NaN, is refused."""
        size = self.action_size(request.role)
        try:
            values = np.asarray(action, float).reshape(size).tolist()
        except (TypeError, ValueError):
            values = [np.nan]
        if any(math.isnan(value) for value in values):
            raise InputError(f"an action should be {size} numbers from -1 to 1, not {action!r}.")
        first, *places = (min(max(value, -1.0), 1.0) for value in values)
        if request.offer is None:
            if first > 0:
                return self._offer(places[: len(self.free_terms)])
            return NoOffer(f"the {request.role} makes no offer")
        if request.move == "acceptance":
            return first > 0
        if first <= 0:
            return Answer(refusal=f"the {request.role} declines")
        game = request.negotiation.game
        order = first * self.most_order if game.fixed_order is None else game.fixed_order
        order = float(round(order)) if game.market.whole_units else order
        if request.role != "retailer" or not self.selling_ranges:
            return Answer(order)
        selling = {}
        last_places = places[-len(self.selling_ranges) :]
        for (name, (low, high)), place in zip(
            self.selling_ranges.items(), last_places, strict=True
        ):
            selling[name] = low + (place + 1) / 2 * (high - low)
        return Answer(order, price=selling.get("price"), effort=selling.get("effort"))

    def _offer(self, places: list[float]) -> Offer:
        """The offer with each free term at its place, from -1 for its lowest to 1 for its highest.

        A term's range is that which the terms before it leave.
        """
        space = self._space
        terms = dict[str, float]()
        shares = {
            name: (place + 1) / 2 for name, place in zip(self.free_terms, places, strict=True)
        }
        for name in (*space.names, FEE):
            low, high = self._finite(name, *(end.item() for end in space.span(name, terms)))
            terms[name] = low + shares.get(name, 0.0) * (high - low)
            if step := space.steps.get(name):
                count = np.clip(round(terms[name] / step), *multiples_within(low, high, step))
                terms[name] = float(multiple(count, step))
        return Offer(space.contract, terms)

    def _finite(self, name: str, low: float, high: float) -> tuple[float, float]:
        """A term's range with any infinite end made finite.

        Such an end is put the widest margin beyond 0, or beyond the other end if that is further
        out. For the side payment it is that margin on typical sales.
        """
        reach = self._turnover if name == FEE else self._space.prices.widest_margin
        if low == -np.inf:
            low = min(high, 0.0) - reach
        if high == np.inf:
            high = max(low, 0.0) + reach
        return low, high


def _selling_ranges(market: Market, most_order: float) -> dict[str, tuple[float, float]]:
    """The lowest and highest price and effort that an action can stand for, where they are open.

    The highest effort costs as much as the largest order would fetch at the chain's best price.
    """
    ranges = {"price": market.price_range}
    if market.effort is not None:
        price = float((market.best_selling or market.usual_selling).price)
        ranges["effort"] = (0.0, math.sqrt(price * most_order / market.effort.cost))
    return {name: ranges[name] for name in open_selling(market)}


@cached
def _judged(game: Game, deal: Deal) -> tuple[dict[Role, float], float]:
    """Both firms' scores, and the Pareto gap."""
    profits = deal_profits(game.market, *deal)
    scores = {
        r: float(game.firm(r).preference.score(p)) for r, p in zip(ROLES, profits, strict=True)
    }
    return scores, pareto_gap(game, profits, sum(scores.values()))
