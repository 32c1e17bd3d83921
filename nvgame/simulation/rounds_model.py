"""What every model has: agents, rounds of matches, moves from outside, and the log."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, TypeVar

import mesa
import numpy as np
import pandas as pd

from nvgame.analysis.verdict import Verdict
from nvgame.contracts import Contract
from nvgame.core import InputError, is_number, other, suggest
from nvgame.protocols.competition import Competition, arranged
from nvgame.protocols.negotiation import Negotiation, Request
from nvgame.protocols.turn_taking import TurnTaking
from nvgame.scenario import Scenario
from nvgame.simulation.agents import FirmAgent
from nvgame.simulation.match import Match, Result, settle_retailer
from nvgame.simulation.mesa_base import MesaModel
from nvgame.simulation.recorder import Recorder
from nvgame.simulation.seats.text_seat import TextSeat
from nvgame.strategies.text import TextPlayer

_MODEL_REPORTERS = ("order", "pareto_gap", "coordinated")
_AGENT_REPORTERS = ("name", "profit", "total_profit")

_Firm = TypeVar("_Firm", bound=FirmAgent)
Reply = Callable[[str], object]


class RoundsModel(MesaModel):
    """One replication of one contract. A subclass says which firms meet in each round."""

    def __init__(
        self,
        scenario: Scenario,
        contract: str | Contract | None,
        replication: int,
        seed: int | None,
        collect: bool,
    ) -> None:
        label, self._contracts = scenario.treatment(contract)
        seed = _whole(scenario.seed if seed is None else seed, 0, "seed")
        self.replication = _whole(replication, 1, "replication")
        mesa_seed = np.random.SeedSequence([seed, self.replication]).generate_state(1)[0]
        super().__init__(int(mesa_seed))
        self.source = scenario, label, seed
        """What `save_rounds` stores beside the log."""
        self.protocol = scenario.play.protocol
        self.recorder = Recorder(label, self.replication, scenario.term_names)
        self.round = 0
        self.match_results: list[Result] = []
        """Each match's result in the latest round that was finished."""
        self._firms: dict[str, Any] = {}
        self.manufacturers = self.agents.select()
        self.retailers = self.agents.select()
        self.seats: dict[str, TextSeat] = {}
        """Those who make a firm's moves in words, by its name."""
        self.datacollector = _collector()
        self._collects = collect
        self._last_round = scenario.play.rounds
        self._matches: list[list[Match]] = []
        """Each retailer's matches."""
        self._contests: list[TurnTaking | Competition] = []
        """What plays each of those lists: its only match, or a competition among several."""
        self._unfinished: list[TurnTaking | Competition] | None = None
        """The contests that still need moves, or None between rounds."""
        self._wrap_reply: Callable[[str, Reply], Reply] | None = None
        self._adding_firm = False

    def step(self) -> None:
        """Play a round, or as much of it as needs no move from outside.

        After an error in a move, it goes on from that move.
        """
        if self._unfinished is None:
            self._open_round()
        elif (pending := self.pending) is not None:
            waiting = f"round {self.round} waits for the {pending.kind} of '{pending.firm}'"
            raise InputError(f"{waiting}. Pass it to submit.")
        self._play_on()

    # These two are cached properties, so that a subclass may use their names for its own data.
    @cached_property
    def firms(self) -> dict[str, Any]:
        """The manufacturers and retailers by name."""
        return self._firms

    @cached_property
    def contracts(self) -> tuple[Contract, ...]:
        """The contract in play, or all those among which the manufacturer chooses."""
        return self._contracts

    @property
    def pending_moves(self) -> list[Request]:
        """Every move that the round is waiting for, from firms that are `external`."""
        return [request for each in self._unfinished or () for request in each.pending_moves]

    @property
    def pending(self) -> Request | None:
        """The first of the `pending_moves`."""
        for contest in self._unfinished or ():
            for request in contest.pending_moves:
                return request
        return None

    def submit(self, move: object, firm: str | None = None, partner: str | None = None) -> None:
        """Make a pending move, and play on. An illegal one raises, and stays pending.

        Args:
            move: What the firm's own method would return.
            firm: The name of the firm that moves. By default, that of the first pending move.
            partner: The other firm's name, where the firm has moves pending with several.
        """
        self.match_of(self._pending_of(firm, partner)).submit(move)
        self._play_on()

    def match_of(self, request: Request) -> Match:
        """The match in which a move is pending."""
        matches = (match for group in self._matches for match in group)
        return next(match for match in matches if match.negotiation is request.negotiation)

    def seat(self, firm: str, seat: TextSeat) -> None:
        """Let a seat make all of a firm's moves."""
        if self._wrap_reply is not None:
            seat.reply = self._wrap_reply(firm, seat.reply)
        self.seats[firm] = seat
        self._firms[firm].text_seat = seat
        self.recorder.count_faults(self._firms[firm].role)

    def wrap_replies(self, wrap: Callable[[str, Reply], Reply]) -> None:
        """Give each seat, now and later, the function `wrap(firm, reply)` in place of its own."""
        self._wrap_reply = wrap
        for firm, seat in self.seats.items():
            seat.reply = wrap(firm, seat.reply)

    @property
    def negotiations(self) -> list[Negotiation]:
        """Each match's true game, with its latest `offer` and `answer`."""
        return [match.negotiation for group in self._matches for match in group]

    @property
    def rounds(self) -> pd.DataFrame:
        """The log so far, as in `results.rounds`."""
        return self.recorder.frame("rounds")

    @property
    def offers(self) -> pd.DataFrame:
        """Each offer and counteroffer so far, as in `results.offers`."""
        return self.recorder.frame("offers")

    @cached_property
    def order(self) -> float:
        """All retailers' orders in the latest round."""
        return (
            sum((each.answer.order for each in self.match_results), 0.0)
            if self.match_results
            else np.nan
        )

    @cached_property
    def pareto_gap(self) -> float:
        """The sum of their Pareto gaps."""
        return sum(each.pareto_gap for each in self._verdicts()) if self.match_results else np.nan

    @cached_property
    def coordinated(self) -> bool:
        """Whether all their deals were coordinated."""
        return bool(self.match_results) and all(each.coordinated for each in self._verdicts())

    def close(self) -> None:
        """Stop running, as it does after the scenario's rounds. It may still be stepped."""
        self.running = False

    def change_firm(self, firm: FirmAgent, **changes: Any) -> None:
        """Change keys of a firm's table from its next move on, as assigning to the agent does."""
        raise NotImplementedError

    def register_agent(self, agent: mesa.Agent) -> None:
        """Add an agent, as Mesa does when one is made. A firm that the user adds is warned of."""
        super().register_agent(agent)
        if isinstance(agent, FirmAgent) and not self._adding_firm:
            problem = "A firm that is added by hand has no partner, so it makes no moves."
            warnings.warn(f"{problem} List it in the scenario.", stacklevel=4)

    def deregister_agent(self, agent: Any) -> None:
        """Drop an agent, as `agent.remove()` asks. A firm also leaves its seat and its matches."""
        super().deregister_agent(agent)
        name = agent.name if isinstance(agent, FirmAgent) else ""
        if name in self._firms and self._firms[name] == agent:
            del self._firms[name]
            self.seats.pop(name, None)
            self.manufacturers.discard(agent)
            self.retailers.discard(agent)
            self._leave_matches(agent)

    def _prepare_round(self, number: int) -> None:
        """Arrange the matches of the round with this number, if they differ from the last."""

    def _after_round(self) -> None:
        """Do whatever follows once both firms of every match have observed it."""

    def _log_columns(self, match: Match) -> Mapping[str, Any] | None:
        """Any further columns for a match's row in the log."""
        return None

    def _open_round(self) -> None:
        """Count a new round, call each agent's `step`, and start every contest.

        If an agent's `step` raises, the round is not counted, and so can be opened again.
        """
        self._prepare_round(self.round + 1)
        self.round += 1
        try:
            for agent in list(self.agents):
                agent.step()
        except BaseException:
            self.round -= 1
            raise
        self._begin(self._contests)
        self._unfinished = self._contests

    def _begin(self, contests: Sequence[TurnTaking | Competition]) -> None:
        """Tell every match the round's number, and start these contests from their first move."""
        for group in self._matches:
            for match in group:
                match.negotiation.round = self.round
        for contest in contests:
            contest.begin()

    def _play_on(self) -> None:
        """Make every move that needs no outsider, and finish the round if none is left."""
        contests = None
        while contests is not self._unfinished:  # They change if a firm leaves meanwhile.
            contests = self._unfinished
            waiting = [contest for contest in contests or () if not contest.proceed()]
        self._unfinished = waiting
        if not waiting:
            self._unfinished = None
            self._finish_round()

    def _finish_round(self) -> None:
        """Demand is drawn, the firms settle, the round is recorded, and the firms observe it."""
        for firm in self._firms.values():
            firm.profit = 0.0
        matches: list[Match] = []
        results: list[Result] = []
        for group in self._matches:
            matches += group
            results += settle_retailer(group)
        self.match_results = results
        for name in _MODEL_REPORTERS:
            self.__dict__.pop(name, None)  # These are cached properties of the round before.
        for match, result in zip(matches, results, strict=True):
            seller = match.manufacturer.sellers[result.retailer]
            self.recorder.write(result, seller, self._log_columns(match))
        if self._collects:
            self.datacollector.collect(self)
        if self.round == self._last_round:
            self.close()
        for match, result in zip(matches, results, strict=True):
            if result.manufacturer in self._firms and result.retailer in self._firms:
                match.show(result)
        self._after_round()

    def _verdicts(self) -> list[Verdict]:
        """The verdict on each retailer's latest round, in the match in which it met its demand."""
        return [each.judged().verdict for each in self.match_results if each.season is not None]

    def _pending_of(self, firm: str | None, partner: str | None) -> Request:
        """The first pending move of this firm with this partner, where None stands for any."""
        pending = self.pending_moves
        if not pending:
            raise InputError("no move is pending. Make a firm external, and call step.")
        for request in pending:
            partner_name = getattr(request.negotiation, other(request.role))
            if firm in (None, request.firm) and partner in (None, partner_name):
                return request
        if firm is None:
            raise InputError(f"no move is pending with '{partner}'.", "partner")
        waiting = suggest(firm, dict.fromkeys(request.firm for request in pending))
        with_whom = f" with '{partner}'" if partner else ""
        raise InputError(f"'{firm}' has no move pending{with_whom}. {waiting}", "firm")

    def _add_firm(self, agent_class: type[_Firm], name: str, *arguments: Any) -> _Firm:
        """A new agent of this class, entered among the model's firms.

        If the class sets a `preference` or `strategy` as a plain attribute, that replaces the
        scenario's.
        """
        self._adding_firm = True
        firm = agent_class(self, name, *arguments)
        self._adding_firm = False
        self._firms[name] = firm
        (self.retailers if firm.role == "retailer" else self.manufacturers).add(firm)
        self._seat_text_player(firm)
        for key, value in firm.class_keys.items():
            setattr(firm, key, value)
        return firm

    def _seat_text_player(self, firm: FirmAgent) -> None:
        """Seat a firm whose new strategy replies in words, and unseat any other."""
        firm.text_seat = None
        self.seats.pop(firm.name, None)
        if isinstance(firm.strategy, TextPlayer) and firm.name in self._firms:
            seat = TextSeat(firm.strategy.reply, firm.strategy.attempts, self.recorder)
            self.seat(firm.name, seat)

    def _arrange(self, matches: list[list[Match]]) -> None:
        """Take these as each retailer's matches."""
        self._matches = matches
        self._contests = [arranged(group) for group in matches]

    def _leave_matches(self, firm: FirmAgent) -> None:
        """Drop a firm's matches. In mid-round, its rivals then make their offers again."""
        matches = []
        contests = []
        reopened = []
        for group, contest in zip(self._matches, self._contests, strict=True):
            rest = [match for match in group if firm not in (match.manufacturer, match.retailer)]
            if len(rest) < len(group):
                contest.cancel()
                if not rest:
                    continue
                contest = arranged(rest)
                reopened.append(contest)
            matches.append(rest)
            contests.append(contest)
        self._matches = matches
        self._contests = contests
        if self._unfinished is not None:
            self._begin(reopened)
            self._unfinished = contests


def _collector() -> mesa.DataCollector:
    """Mesa's collector for the model's and the agents' figures, without lambdas so it pickles."""
    return mesa.DataCollector(
        {name: name for name in _MODEL_REPORTERS},
        {name: partial(_attribute, name) for name in _AGENT_REPORTERS},
    )


def _attribute(name: str, agent: mesa.Agent) -> object:
    """An agent's attribute, or None for an agent of the user's that has none."""
    return getattr(agent, name, None)


def _whole(value: Any, least: int, key: str) -> int:
    """The value as an int. Any but a whole number from `least` raises an InputError for `key`."""
    if not (is_number(value) and value >= least and value % 1 == 0):
        raise InputError(f"should be a whole number from {least}, not {value!r}.", key)
    return int(value)
