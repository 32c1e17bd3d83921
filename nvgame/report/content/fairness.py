"""What a report says of a firm that weighs the other firm's profit."""

from nvgame.core import ROLES, other
from nvgame.experiment import Results
from nvgame.report.content.sentences import Row, money
from nvgame.report.section import Section

_LEVEL = 1e-5
"""A sum below this share of the chain's profit is none."""


def social_roles(results: Results) -> list[str]:
    """The roles of the firms whose score weighs both profits."""
    return [role for role in ROLES if results.benchmarks[role].get("is_social")]


def fairness_sections(results: Results) -> list[Section]:
    found = inequities(results)
    return [Section("Fairness", found)] if found else []


def inequities(results: Results) -> list[str]:
    """For each deal and fair firm, a sentence on what its score gives up to inequity."""
    return [_inequity(results, row) for row in results.inequity.to_dict("records")]


def _inequity(results: Results, row: Row) -> str:
    nothing = _LEVEL * results.benchmarks["typical_profit"]
    opening = f"Under {row['contract']}, the {row['role']} expects"
    fair = f"it finds fair beside the {other(row['role'])}'s profit"
    if abs(row["behind"]) < nothing:
        return f"{opening} just what {fair}, so its score gives up nothing to inequity."
    side = "less" if row["behind"] > 0 else "more"
    feeling = "envy" if row["behind"] > 0 else "guilt"
    given_up = money(results, row["given_up"]) if row["given_up"] else "nothing"
    return (
        f"{opening} {money(results, abs(row['behind']))} {side} than {fair}. "
        f"Its score gives up {given_up} to {feeling}."
    )
