"""The rows of a report's assumptions that describe a population."""

from collections.abc import Mapping
from typing import Any

from nvgame.core import ROLES
from nvgame.report.wording import belief, listed, number, part, percent, setting, words

_MOST_TYPES = 8
_MATCHING = {"random": "paired anew in each round", "fixed": "paired once, at random"}


def population_settings(scenario: Mapping[str, Any]) -> dict[str, str]:
    """Each setting's description by its name. There are none without a population."""
    if not (table := scenario.get("population")):
        return {}
    counts = {role: sum(each["count"] for each in table.get(f"{role}s", ())) for role in ROLES}
    sizes = {role: count or max(*counts.values(), 1) for role, count in counts.items()}
    firms = listed([f"{size:,} {role}{'s' * (size > 1)}" for role, size in sizes.items()])
    found = {
        "Population": f"{firms}, {_MATCHING[table['matching']]}. A type's own keys replace those "
        "above",
        "Rounds": "{rounds:,}; replications: {replications:,}".format_map(scenario["play"]),
    }
    for role in ROLES:
        entries = table.get(f"{role}s", [])
        for entry in entries[:_MOST_TYPES]:
            found[f"{role.capitalize()} type: {entry['name']}"] = _described(entry)
        if rest := entries[_MOST_TYPES:]:
            found[f"Other {role} types"] = f"{len(rest):,} more, which the stored scenario holds"
    if rule := table.get("imitation"):
        who = "all firms" if rule["firms"] == "both" else rule["firms"]
        found["Imitation"] = (
            f"{who} compare their {words(rule['by'])} with another's, with a chance of "
            f"{percent(rule['rate'])} a round; intensity {number(rule['intensity'], 8)}; "
            f"mutation {number(rule['mutation'], 8)}"
        )
    if observed := table.get("observed_terms"):
        ranges = [
            f"{words(k)} {number(low)} to {number(high)}" for k, (low, high) in observed.items()
        ]
        found["Terms in the data"] = listed(ranges)
    return found


def _described(entry: Mapping[str, Any]) -> str:
    """A type's count, and the keys that it sets or draws."""
    said = [f"{entry['count']:,} firm{'s' * (entry['count'] != 1)}"]
    for key, value in entry.items():
        if key == "draw":
            said += [f"draws {name} from {part(law)}" for name, law in value.items()]
        elif key == "belief":
            said.append(belief(value))
        elif key not in ("name", "count"):
            said.append(setting(key, value))
    return "; ".join(said)
