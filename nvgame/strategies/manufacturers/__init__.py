"""How a manufacturer makes offers. Importing a strategy registers its kind."""

from nvgame.strategies.manufacturers import bandit, conceding, learning, noisy, rational

__all__ = ["bandit", "conceding", "learning", "noisy", "rational"]
