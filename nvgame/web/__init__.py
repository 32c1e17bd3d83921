"""Requests turned into calls, and results into pages. No economics and no rule of the game."""
