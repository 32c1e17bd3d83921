"""What a notebook shows as tables and charts."""

from importlib import import_module


class Shown:
    def _repr_html_(self) -> str:
        # The one call that goes upward. It is late, so that nothing below needs the report.
        return import_module("nvgame.report.output.notebook").html_of(self)
