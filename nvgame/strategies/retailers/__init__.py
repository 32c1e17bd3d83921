"""How a retailer responds to offers. Importing a strategy registers its kind."""

from nvgame.strategies.retailers import erring, learning

__all__ = ["erring", "learning"]
