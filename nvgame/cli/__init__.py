"""The `nvgame` command."""

from nvgame.cli.commands import main

__all__ = ["main"]
