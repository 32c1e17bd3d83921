"""Searches that solve many small problems in one array. They know no economics."""

from nvgame.numerics.arrays import Array, Values, clip
from nvgame.numerics.lattice import normal_rule
from nvgame.numerics.maximise import Goal, maximise
from nvgame.numerics.ranking import Keys, Precision, best_index
from nvgame.numerics.roots import last_reached

__all__ = [
    "Array",
    "Goal",
    "Keys",
    "Precision",
    "Values",
    "best_index",
    "clip",
    "last_reached",
    "maximise",
    "normal_rule",
]
