"""Codes and tokens. Only a digest of a token is kept, so no file can give one away."""

import hashlib
import secrets
from typing import Any

_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"
"""Without those that are read as one another."""
HOST = 0
"""The holder of the host's tokens. A player holds its own under its number."""


def new_code(length: int = 6) -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(length))


def tidy_code(typed: object) -> str:
    """A code as it was meant, whatever its case and spaces."""
    return "".join(typed.upper().split()) if isinstance(typed, str) else ""


def new_token() -> str:
    return secrets.token_urlsafe(24)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Keys:
    """Who holds which secret, by its digest."""

    def __init__(self) -> None:
        self.tokens: dict[str, int] = {}
        self.seat_codes: dict[str, int] = {}
        """Each gives its player's seat back, once."""
        self.attempts: dict[str, int] = {}
        """What a page sent with its request to join, so that the same request may come again."""

    def grant(self, holder: int, **secrets: Any) -> None:
        """Note a `seat_code`, or a `token` with any `attempt`. With `replaces`, the rest end."""
        if secrets.get("replaces") or "seat_code" in secrets:
            self.seat_codes = {k: v for k, v in self.seat_codes.items() if v != holder}
        if secrets.get("replaces"):
            self.tokens = {k: v for k, v in self.tokens.items() if v != holder}
            self.attempts = {k: v for k, v in self.attempts.items() if v != holder}
        kinds = {"token": self.tokens, "seat_code": self.seat_codes, "attempt": self.attempts}
        for name, holders in kinds.items():
            if secrets.get(name):
                holders[secrets[name]] = holder
