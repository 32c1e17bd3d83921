"""Content as Markdown and as LaTeX, in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence

from nvgame.report.output.page import opening
from nvgame.report.section import Report, Table
from nvgame.report.wording import one_line

_LATEX = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
}


def latex(table: Table) -> str:
    """A tabular, which needs the booktabs package."""

    def line(cells: Iterable[str]) -> str:
        return (
            " & ".join("".join(_LATEX.get(letter, letter) for letter in one_line(c)) for c in cells)
            + r" \\"
        )

    columns = "".join("l" if n in table.text_columns else "r" for n in range(len(table.headings)))
    body = [r"\toprule", line(table.headings), r"\midrule", *map(line, table.rows), r"\bottomrule"]
    return "\n".join([rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}", ""])


def markdown(report: Report, pictures: Sequence[str]) -> str:
    """The report, with a file from `pictures` for each of its figures in turn."""
    parts = [f"# {_escaped(report.title)}", *map(_escaped, report.lead)]
    files = iter(pictures)
    for section in report.sections:
        parts += [f"## {_escaped(section.title)}", *map(_escaped, section.findings)]
        for figure in (each for each in section.figures if each.drawable):
            _, caption = opening(figure)
            parts += [f"![{_escaped(section.title)}]({next(files)})", _escaped(caption)]
        for table in section.tables:
            rule = [
                "---" if n in table.text_columns else "---:" for n in range(len(table.headings))
            ]
            lines = [
                map(_escaped, table.headings),
                rule,
                *(map(_escaped, row) for row in table.rows),
            ]
            grid = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
            parts += [table.title and f"### {_escaped(table.title)}", grid, _escaped(table.note)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _escaped(text: str) -> str:
    text = re.sub(
        r"([\\`*\[\]<>|&#~$@]|(?<![^\W_])_|_(?![^\W_])|:(?=//))", r"\\\1", one_line(text).strip()
    )
    return re.sub(r"^(\d*)([-+.)])(?= )", r"\1\\\2", text)
