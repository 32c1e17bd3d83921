"""Running a scenario, and keeping what came of it."""

from nvgame.experiment.results import Equilibria, Results
from nvgame.experiment.running import run
from nvgame.experiment.store import REPORT_FILE, RESULTS_FILE, free_folder, load_results
from nvgame.experiment.tables import tabulate

__all__ = [
    "REPORT_FILE",
    "RESULTS_FILE",
    "Equilibria",
    "Results",
    "free_folder",
    "load_results",
    "run",
    "tabulate",
]
