"""A seat whose moves are asked for in words."""

from collections import deque
from collections.abc import Callable

from nvgame.core import InputError, Role, other
from nvgame.protocols.checks import checked
from nvgame.protocols.negotiation import Request
from nvgame.simulation.match import Result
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
        self._history = deque[tuple[str, str]](maxlen=_REMEMBERED)
        """The latest rounds in words, each after the name of the partner in it."""

    def move(self, request: Request) -> object:
        """The checked move that a reply states, or else a forfeit."""
        shown = request.to_dict()
        fault = None
        attempt = 0
        while attempt != self._attempts:
            attempt += 1
            prompt = self.prompt(shown, fault)
            reply = self.reply(prompt)
            reply = reply if isinstance(reply, str) else None
            try:
                move = checked(request, move_of(request, reply))
                fault = None
            except InputError as error:
                fault = error.problem.rpartition("is illegal: ")[2]
            forfeits = fault is not None and attempt == self._attempts
            self._recorder.write_exchange(request, prompt, str(reply), fault, forfeits)
            if fault is None:
                return move
        return forfeit(request)

    def prompt(self, shown: briefing.Shown, fault: str | None) -> str:
        """A prompt that stands alone, so that the function needs no memory."""
        partners = {partner for partner, _ in self._history} | {shown["partner"]}
        past = [
            f"With {name}. {said}" if len(partners) > 1 else said for name, said in self._history
        ]
        refused = [
            f"The {each['proposer']}'s offer of {briefing.terms_of(each['offer']['terms'])} "
            "was refused."
            for each in shown["refused"]
        ]
        parts = [
            briefing.position(shown),
            "\n".join(past),
            " ".join([f"This is round {shown['round']}.", *refused]),
            fault and f"Your last reply could not be played: {fault}",
            f"{briefing.question(shown)} {_FORM}",
        ]
        return "\n\n".join(filter(None, parts))

    def observe(self, result: Result, role: Role) -> None:
        """Take in a round, which the firm in this role has played."""
        self._history.append((getattr(result, other(role)), briefing.result(result.seen_by(role))))
