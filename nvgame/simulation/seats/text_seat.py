"""A seat whose moves are asked for in words."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from nvgame.core import InputError
from nvgame.protocols.checks import checked
from nvgame.protocols.negotiation import Negotiation, Request
from nvgame.simulation.recorder import Recorder
from nvgame.simulation.seats import briefing
from nvgame.simulation.seats.replies import forfeit, move_of

_REMEMBERED = 10
_FORM = 'If you reason first, end with a line that holds only "Answer:" and that reply.'


class TextSeat:
    """Asks again after an illegal reply. Without a limit on `attempts` it never forfeits."""

    def __init__(
        self, reply: Callable[[str], object], attempts: int | None, recorder: Recorder
    ) -> None:
        self.reply = reply
        self._attempts = attempts
        self._recorder = recorder
        self._history = deque[tuple[Negotiation, Mapping[str, Any], Any]](maxlen=_REMEMBERED)

    def move(self, request: Request, number: int) -> object:
        """A checked move, in the round with this number."""
        fault, attempt = None, 0
        while attempt != self._attempts:
            prompt, attempt = self.prompt(request, number, fault), attempt + 1
            reply = self.reply(prompt)
            reply = reply if isinstance(reply, str) else None
            try:
                move, fault = checked(request, move_of(request, reply)), None
            except InputError as error:
                fault = error.problem.rpartition("is illegal: ")[2]
            forfeits = fault is not None and attempt == self._attempts
            self._recorder.write_exchange(number, request, prompt, str(reply), fault, forfeits)
            if fault is None:
                return move
        return forfeit(request)

    def prompt(self, request: Request, number: int, fault: str | None) -> str:
        """Each prompt stands alone, so the function needs no memory."""
        negotiation, role = request.negotiation, request.role
        past = [
            briefing.result(role, row, offer) for k, row, offer in self._history if k is negotiation
        ]
        refused = [
            f"The {each.proposer}'s offer of {briefing.terms_of(each.offer)} was refused."
            for each in (negotiation.proposals if request.turn else ())
        ]
        parts = [
            briefing.position(negotiation.game, role, negotiation.contracts),
            "\n".join(past),
            " ".join([f"This is round {number}.", *refused]),
            fault and f"Your last reply could not be played: {fault}",
            f"{briefing.question(request)} {_FORM}",
        ]
        return "\n\n".join(filter(None, parts))

    def observe(self, negotiation: Negotiation, row: Mapping[str, Any]) -> None:
        self._history.append((negotiation, row, negotiation.offer))
