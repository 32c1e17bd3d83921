"""Which searches for an order may skim their table of orders."""

from dataclasses import replace

from nvgame.numerics import Precision
from nvgame.preferences import Preference, Target


def skimming(precision: Precision, preference: Preference) -> Precision:
    """The precision for a search over a firm's surplus at a level, skimming where that is safe.

    A CVaR or entropic target's surplus has no narrow peaks. Nothing is known of a plug-in's.
    """
    return replace(precision, skim=type(preference) is Target and bool(preference.level_range))
