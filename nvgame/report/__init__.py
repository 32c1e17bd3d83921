"""Results as sentences, tables and figures, and those as files. Nothing here computes economics."""

from nvgame.report.output.export import export
from nvgame.report.output.page import write_report

__all__ = ["export", "write_report"]
