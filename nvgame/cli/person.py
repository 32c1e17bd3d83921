"""A person in one firm's seat, who answers on standard input."""

import sys
import textwrap
from contextlib import ExitStack
from pathlib import Path

from nvgame.cli.progress import working
from nvgame.cli.terminal import show_section
from nvgame.core import ROLES, InputError, Role
from nvgame.experiment import free_folder
from nvgame.experiment.kept_replies import KeptReplies
from nvgame.experiment.saving import notes_for, saving
from nvgame.experiment.store import Store
from nvgame.game.moves import Deal, chosen_selling
from nvgame.report.section import Section, Table
from nvgame.report.wording import number, one_line
from nvgame.scenario import Scenario
from nvgame.simulation import SupplyChain
from nvgame.simulation.match import Result
from nvgame.simulation.seats import briefing
from nvgame.simulation.seats.review import Review, review
from nvgame.simulation.seats.text_seat import TextSeat

_LEAVING = ("q", "quit", "exit", "stop")


class _Person(TextSeat):
    """Is told its position once, and each season's result as it comes."""

    def __init__(self, model: SupplyChain, role: Role, store: Store) -> None:
        self.replies = KeptReplies(store, role, self._ask)
        super().__init__(self.replies, None, model.recorder)
        self._position = self._position_told = ""
        self.reviews: list[tuple[Review, float]] = []
        """Each round, with the profit that it brought."""

    def prompt(self, shown: briefing.Shown, fault: str | None) -> str:
        self._position = briefing.position(shown)
        lead = f"That cannot be played: {fault}" if fault else ""
        return f"{lead}\nRound {shown['round']}. {briefing.question(shown)}"

    def observe(self, result: Result, role: Role) -> None:
        seen = result.seen_by(role)
        self.reviews.append((review(result, role), seen["profit"]))
        _say(briefing.result(seen))

    def _ask(self, prompt: str) -> str:
        if self._position != self._position_told:
            _say(f"\n{self._position}")
            self._position_told = self._position
        return _typed_line(prompt)


def play(scenario: Scenario, seat: str, contract: str | None, out: Path | None) -> Path:
    """The folder of a game that is played until the rounds or the input end.

    Each reply is stored at once, and a game that was left unfinished there goes on.
    """
    if seat not in ROLES:
        raise InputError(f"--seat should be retailer or manufacturer, not '{seat}'.")
    if scenario.network is not None:
        raise InputError("is for runs. A person plays in a pair of firms.", "network")
    role = ROLES[ROLES.index(seat)]
    with ExitStack() as stack:
        with working():
            model = SupplyChain(scenario, contract, collect=False)
            folder = out or free_folder(Path("nvgame-results"), notes_for(model, role))
            saver = stack.enter_context(saving(model, folder, role))
        person = _Person(model, role, saver.store)
        model.seat(role, person)
        for firm, other in model.seats.items():
            if other is not person:
                other.reply = KeptReplies(saver.store, firm, other.reply)
        _say(f"{scenario.name}. Rounds: {scenario.play.rounds}. Type quit to stop early.")
        if person.replies.catching_up:
            _say(f"This goes on with the game in '{folder}'. For a new one, name another --out.\n")
        try:
            while model.running:
                model.step()
                if not person.replies.catching_up:
                    saver.save()
        except (EOFError, KeyboardInterrupt):
            _say("\nStopped. The rounds played are kept, and the same command goes on.")
        finally:
            if not person.replies.catching_up:
                saver.save()
    if person.reviews:
        _say("")
        show_section(_debrief(person.reviews))
    return folder


def _debrief(reviews: list[tuple[Review, float]]) -> Section:
    regrets = [found.regret for found, _ in reviews]
    rows = [
        [
            str(place),
            _deal(found.played, found),
            _deal(found.best, found),
            number(round(regret, 6), 3),
            number(round(profit, 6)),
        ]
        for place, ((found, profit), regret) in enumerate(zip(reviews, regrets, strict=True), 1)
    ]
    earned, cost = (number(round(sum(x), 6)) for x in ([p for _, p in reviews], regrets))
    findings = [
        f"You earned {earned} in all. Against the best moves, yours cost you {cost}.",
        "That cost is by your firm's own preference and before demand is known, so luck has no "
        "part in it.",
    ]
    table = Table("", ["Round", "As played", "The best", "Cost", "Profit"], rows, (1, 2))
    return Section("Debrief", findings, tables=[table])


def _deal(deal: Deal, found: Review) -> str:
    """The decisions in a deal, after its terms where those differ from the best."""
    offer, order = deal
    if offer is None:
        return "no deal"
    played, best = (each and each.terms for each in (found.played[0], found.best[0]))
    decisions = {"order": order} | chosen_selling(found.game.market, offer)
    listed = ", ".join(f"{name} {number(value)}" for name, value in decisions.items())
    return listed if played == best else f"{briefing.terms_of(offer.terms)}; {listed}"


def _typed_line(prompt: str) -> str:
    _say(prompt)
    print("> ", end="", flush=True)
    line = sys.stdin.readline()
    if not sys.stdin.isatty():  # So that a saved game reads as it was played.
        print(one_line(line))
    if not line or line.strip().lower() in _LEAVING:
        raise EOFError
    return line.strip()


def _say(text: str) -> None:
    print("\n".join(textwrap.fill(one_line(line), 80) for line in text.split("\n")))
