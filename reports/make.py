"""Remake the reports in this folder: `python reports/make.py`."""

import shutil
import tempfile
from pathlib import Path

import nvgame

HERE = Path(__file__).parent
SCENARIOS = (
    "discovery",
    "all_contracts",
    "cafe",
    "demo",
    "florist",
    "costly_mistake",
    "hedging",
    "rivals",
)

if __name__ == "__main__":
    for name in SCENARIOS:
        with tempfile.TemporaryDirectory() as scratch:
            nvgame.run(name, out=Path(scratch) / name)
            shutil.rmtree(HERE / name, ignore_errors=True)
            nvgame.export(Path(scratch) / name, ["md"], HERE / name)
            (HERE / name / ".nvgame-export.json").unlink()
