"""Who is asked for which move, and when. Importing a protocol registers its kind."""

from nvgame.protocols import alternating

__all__ = ["alternating"]
