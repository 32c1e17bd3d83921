"""What a firm wants: ways to score a random profit."""

from nvgame.preferences.constrained import Constrained
from nvgame.preferences.moments import MVSK, MeanVariance, RiskNeutral
from nvgame.preferences.preference import Preference
from nvgame.preferences.tails import CVaR, Entropic
from nvgame.preferences.target import Target

__all__ = [
    "MVSK",
    "CVaR",
    "Constrained",
    "Entropic",
    "MeanVariance",
    "Preference",
    "RiskNeutral",
    "Target",
]
