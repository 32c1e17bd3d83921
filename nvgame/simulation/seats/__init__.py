"""Seats for outside players: people, language models and learning agents."""
