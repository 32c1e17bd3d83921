"""A scenario as the text of a file."""

import tomli_w

from nvgame.scenario.schema import Scenario


def as_toml(scenario: Scenario) -> str:
    """TOML that loads as the same scenario, with any history in it, and without defaults."""
    table = scenario.model_dump(mode="json", exclude_none=True, exclude_defaults=True)
    return tomli_w.dumps({"name": scenario.name} | table)
