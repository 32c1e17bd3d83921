"""A game from start to verdict: reservations, offer, answer."""

from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from nvgame.contracts import Contract, Wholesale
from nvgame.core import Profit
from nvgame.game.cautions import deal_cautions
from nvgame.game.game import Firm, Game
from nvgame.game.offers import best_offer
from nvgame.game.orders import ANSWERING, best_orders
from nvgame.game.outcome import Answer, FirmOutcome, NoOffer, Offer, Outcome
from nvgame.game.pareto import pareto_gap
from nvgame.game.terms import FEE, TermSpace
from nvgame.market import Market
from nvgame.preferences import Preference

Reservation: TypeAlias = float | Literal["wholesale", "none"] | None


def set_up(
    market: Market,
    manufacturer: tuple[Preference, Reservation],
    retailer: tuple[Preference, Reservation],
) -> Game:
    """The game between two firms, with their targets and reservations turned into numbers."""
    firms = []
    for preference, _ in (manufacturer, retailer):
        preference = preference.anchored(market.best_profit, market.price - market.cost)
        default = preference.default_reservation(market.chain_profit(0.0))
        firms.append(Firm(preference, default, market.typical_profit))
    wanted = manufacturer[1], retailer[1]
    status_quo = [firm.reservation for firm in firms]
    if "wholesale" in wanted:
        game = Game(market, *firms)
        offer, reply = _play(game, Wholesale(), game)
        if offer is not None and reply.refusal is None:
            profits = _profits(game, offer, reply.order)[::-1]
            status_quo = [float(f.preference.score(p)) for f, p in zip(firms, profits, strict=True)]
    for place, (firm, given) in enumerate(zip(firms, wanted, strict=True)):
        named = {None: firm.reservation, "none": -np.inf, "wholesale": status_quo[place]}
        firms[place] = replace(firm, reservation=given if isinstance(given, int | float) else named[given])
    return Game(market, *firms)


def equilibrium(game: Game, contract: Contract, believed: Game | None = None) -> Outcome:
    """The outcome when the manufacturer designs its offer for the believed game."""
    offer, reply = _play(game, contract, believed or game)
    return judge(game, contract, offer, reply)


def propose(game: Game, contract: Contract) -> Offer | NoOffer:
    """The manufacturer's best offer or, where it sees no deal to be had, the reason."""
    offer = best_offer(game, contract)
    reply = answer(game, offer)
    chosen = None in TermSpace(contract, game.market.prices).fixed().values()
    if reply.refusal is None:
        if game.manufacturer.accepts(_profits(game, offer, reply.order)[1]):
            return offer
        refusal = "the manufacturer would fall short of its reservation or bounds"
    elif chosen:
        refusal = reply.refusal
    else:
        return offer
    return NoOffer(f"no terms suit both firms; at the nearest, {refusal}" if chosen else refusal)


def answer(game: Game, offer: Offer) -> Answer:
    """The retailer's best order under an offer, or why it declines."""
    market, retailer = game.market, game.retailer
    order = float(best_orders(game, offer.split(market), ANSWERING)[0])
    if (near := np.isclose(market.table.steps, order, rtol=1e-11, atol=0)).any() and not market.whole_units:
        order = float(market.table.steps[near][0])
    profit, _ = _profits(game, offer, order)
    if not replace(retailer, reservation=-np.inf).accepts(profit):
        return Answer(refusal="no feasible order keeps the retailer's bounds")
    if not retailer.accepts(profit):
        return Answer(refusal="the retailer would fall short of its reservation")
    if order == 0 and offer.terms[FEE] == 0:
        return Answer(refusal="the retailer orders nothing")
    return Answer(order)


def judge(game: Game, contract: Contract, offer: Offer | None, reply: Answer) -> Outcome:
    """The verdict on an offer and its answer, by both firms' true preferences."""
    market = game.market
    deal = offer if reply.refusal is None else None
    retailer, manufacturer = _profits(game, deal, reply.order)
    content = game.retailer.accepts(retailer) and game.manufacturer.accepts(manufacturer)
    gap = pareto_gap(game, retailer, manufacturer)
    gain = float(market.chain_profit(reply.order).mean)
    return Outcome(
        contract=contract.label,
        kind=contract.kind,
        terms=TermSpace(contract, market.prices).fixed() if offer is None else dict(offer.terms),
        accepted=deal is not None,
        reason=reply.refusal,
        order=reply.order,
        efficiency=min(gain / market.best_profit, 1.0) + 0.0 if market.best_profit > 0 else 0.0,
        pareto_gap=gap,
        coordinated=deal is not None and content and gap <= game.tolerance * market.best_profit,
        retailer=FirmOutcome.of(game.retailer.preference, retailer),
        manufacturer=FirmOutcome.of(game.manufacturer.preference, manufacturer),
        warnings=() if deal is None else tuple(deal_cautions(game, deal, reply.order)),
    )


def _play(game: Game, contract: Contract, believed: Game) -> tuple[Offer | None, Answer]:
    proposal = propose(believed, contract)
    return (proposal, answer(game, proposal)) if isinstance(proposal, Offer) else (None, Answer(refusal=proposal.reason))


def _profits(game: Game, offer: Offer | None, order: float) -> tuple[Profit, Profit]:
    if offer is None:
        return game.market.chain_profit(0.0), game.market.chain_profit(0.0)
    return offer.profits(game.market, order)
