"""One round of negotiation over a network, up to the orders."""

from collections import Counter
from collections.abc import Iterable, Sequence

from nvgame.protocols.negotiation import OUTBID, Negotiation, Request, Requests
from nvgame.protocols.protocol import Protocol


def by_retailer(negotiations: Iterable[Negotiation]) -> list[list[Negotiation]]:
    """Each retailer's negotiations, which are told of each other."""
    groups: dict[str, list[Negotiation]] = {}
    for negotiation in negotiations:
        groups.setdefault(negotiation.retailer, []).append(negotiation)
    for group in groups.values():
        for negotiation in group:
            negotiation.group = group
    return list(groups.values())


def negotiate(protocol: Protocol, retailers: Iterable[Sequence[Negotiation]]) -> Requests:
    """Each pair arrives at terms by the protocol, and each retailer answers its best offer."""
    for group in retailers:
        unanswered: list[Negotiation] = []
        for negotiation in group:
            supplied = negotiation.answer.refusal is None
            if (yield from protocol.moves(negotiation)) and negotiation.offer:
                unanswered.insert(0 if supplied else len(unanswered), negotiation)
        if len(unanswered) > 1:
            offers = {each.manufacturer: each.offer.copy() for each in unanswered if each.offer}
            chosen = yield Request(unanswered[0], "choice", offers=offers)
            unanswered.sort(key=lambda each: each.manufacturer != chosen)
        if unanswered:
            best, *others = unanswered
            assert best.offer is not None
            best.answer = yield from best.order_on(best.offer)
            for other in others:  # If its best offer led to nothing, it has no use for a worse one.
                other.answer = OUTBID if best.answer.refusal is None else best.answer
        if len(group) > 1:
            _show_rival_offers(group)


def _show_rival_offers(group: Sequence[Negotiation]) -> None:
    """Equal offers are listed once, so many like rivals cost little."""
    made = {each: (id(each.game.market), each.offer) for each in group if each.offer}
    counts, markets = Counter(made.values()), {id(k.game.market): k.game.market for k in group}
    every = {key: (markets[key[0]], key[1]) for key in counts}
    for each in group:
        alone = counts[own := made.get(each)] == 1  # type: ignore[index]
        each.rival_offers = [offer for key, offer in every.items() if not (alone and key == own)]
