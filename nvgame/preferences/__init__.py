"""What a firm wants: ways to score a random profit."""

from nvgame.preferences.constrained import Constrained
from nvgame.preferences.moments import MVSK, MeanVariance, RiskNeutral
from nvgame.preferences.preference import Preference
from nvgame.preferences.social import InequityAverse, SocialPreference
from nvgame.preferences.tails import CVaR, Entropic, MeanCVaR
from nvgame.preferences.target import Target
from nvgame.preferences.utility import CRRA, LossAverse

__all__ = [
    "CRRA",
    "MVSK",
    "CVaR",
    "Constrained",
    "Entropic",
    "InequityAverse",
    "LossAverse",
    "MeanCVaR",
    "MeanVariance",
    "Preference",
    "RiskNeutral",
    "SocialPreference",
    "Target",
]
