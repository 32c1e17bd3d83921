"""Two players taking their turns on one edge. Only here is a firm asked to move."""

from collections.abc import Callable, Generator
from typing import Any, TypeAlias

from nvgame.protocols.checks import checked
from nvgame.protocols.negotiation import Negotiation, Request
from nvgame.protocols.protocol import Protocol

Rules: TypeAlias = Callable[[], Generator[Request, Any, None]]
"""Starts a generator that yields each request, and is sent the move once that has been checked."""


class TurnTaking:
    """Asks the two players for the moves that the protocol calls for, and waits for any outsider.

    If a player raises an error, `proceed` asks it for the same move again.
    """

    def __init__(
        self, protocol: Protocol, negotiation: Negotiation, manufacturer: Any, retailer: Any
    ) -> None:
        self.protocol = protocol
        self.negotiation = negotiation
        self.manufacturer = manufacturer
        self.retailer = retailer
        negotiation.players = manufacturer, retailer
        self._rules: Rules | None = None
        """What is being played, or None when nothing is."""
        self._requests: Generator[Request, Any, None] | None = None
        """The generator of those rules, once `proceed` has started it."""
        self._request: Request | None = None
        """The move that is to be made next."""

    def begin(self, rules: Rules | None = None) -> None:
        """Set the rules that `proceed` will play, by default all of a round up to the order."""
        self._rules = rules or self._up_to_the_order
        self._requests = None
        self._request = None

    def cancel(self) -> None:
        """Leave the rest of the rules unplayed."""
        self._rules = None
        self._requests = None
        self._request = None

    def proceed(self) -> bool:
        """Whether the rules have been played to their end, after making every move that can be."""
        if self._rules is not None and self._requests is None:
            self._requests = self._rules()
            self._send(None)
        while (request := self._request) is not None:
            player = self.retailer if request.role == "retailer" else self.manufacturer
            if player.external:
                return False
            if player.text_seat is None:
                self._send(checked(request, self._ask(request)))
            else:
                self._send(player.text_seat.move(request))
        return True

    @property
    def pending_moves(self) -> list[Request]:
        """The move that it is waiting for, if there is one."""
        request = self._request
        return [request] if request is not None and self._player(request).external else []

    def submit(self, move: object) -> None:
        """Make the pending move. An illegal one raises an InputError, and stays pending."""
        assert self._request is not None
        self._send(checked(self._request, move))

    def strategy_move(self) -> object:
        """The move that the waiting firm's own strategy would make."""
        assert self._request is not None
        return self._ask(self._request)

    def _up_to_the_order(self) -> Generator[Request, Any, None]:
        """Yields the protocol's requests, and then any for the response to its offer."""
        negotiation = self.negotiation
        needs_response = yield from self.protocol.moves(negotiation)
        if needs_response and negotiation.offer:
            negotiation.answer = yield from negotiation.order_on(negotiation.offer)

    def _player(self, request: Request) -> Any:
        """The player whose move this is."""
        return self.retailer if request.role == "retailer" else self.manufacturer

    def _send(self, move: object) -> None:
        """Pass a checked move to the rules, and keep their next request, if they have one."""
        if self._requests is None:  # A firm has left while it was being asked.
            return
        try:
            self._request = self._requests.send(move)
        except StopIteration:
            self.cancel()
        except BaseException:  # A generator that has raised is spent, so its rules start again.
            self.begin(self._rules)
            raise

    def _ask(self, request: Request) -> object:
        """The move, not yet checked, from the method of the player that the request is for."""
        manufacturer = self.manufacturer
        retailer = self.retailer
        manufacturer.turn = retailer.turn = request.turn
        retailer.supplier = manufacturer.name
        match request.move:
            case "offer":
                return manufacturer.make_offer(manufacturer.perceive(retailer))
            case "answer":
                return retailer.respond(request.offer)
            case "counteroffer":
                return retailer.make_offer(retailer.perceive(manufacturer))
            case "acceptance":
                return manufacturer.accepts(manufacturer.perceive(retailer), request.offer)
            case "response":
                return manufacturer.respond_to(manufacturer.perceive(retailer), request.offer)
            case "choice":
                return retailer.choose(request.offers)
