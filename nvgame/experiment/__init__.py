"""Running a scenario over its sweep, and keeping what came of it."""

from nvgame.experiment.estimate import estimate
from nvgame.experiment.folder import REPORT_FILE, free_folder
from nvgame.experiment.in_memory import SteppedRun, equilibria
from nvgame.experiment.results import Results, load_results
from nvgame.experiment.running import is_results_folder, notes_of, run, stored_scenario
from nvgame.experiment.saving import save_rounds
from nvgame.experiment.spreadsheet import as_text, write_tables

__all__ = [
    "REPORT_FILE",
    "Results",
    "SteppedRun",
    "as_text",
    "equilibria",
    "estimate",
    "free_folder",
    "is_results_folder",
    "load_results",
    "notes_of",
    "run",
    "save_rounds",
    "stored_scenario",
    "write_tables",
]
