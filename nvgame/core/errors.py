"""The error for input that a user can correct."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the key and a remedy, as far as they are known."""

    def __init__(self, problem: str, key: str = "", file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem = problem
        self.key = key
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.problem) if part)

    def within(self, key: str = "", file: str = "") -> "InputError":
        """The same error, as seen from an enclosing table or file."""
        dot = "." if key and self.key and not self.key.startswith("[") else ""
        return InputError(self.problem, f"{key}{dot}{self.key}", self.file or file)


@contextmanager
def located(key: str = "", file: str = "") -> Iterator[None]:
    """Place any InputError raised inside under this key and file."""
    try:
        yield
    except InputError as error:
        raise error.within(key, file) from None


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    known = list(known)
    spellings = {each.lower(): each for each in known}
    nearest = get_close_matches(str(word).lower(), spellings, n=1)
    return (
        f"Did you mean '{spellings[nearest[0]]}'?"
        if nearest
        else f"Choose from: {', '.join(known)}."
    )
