"""Results as a page and as sentences. Nothing here computes any economics."""

from nvgame.report.page import write_report

__all__ = ["write_report"]
