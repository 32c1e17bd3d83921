"""Writes reference/api.md from the docstrings of the public names."""

import inspect
import re
from pathlib import Path

import nvgame

PAGE = Path(__file__).parent / "reference" / "api.md"
HEAD = """# Python API

These are all the public names, as in `nvgame.solve`. The subpackages are private. The keys of each
class are explained under [Scenarios](scenarios.md), and bad input raises an `InputError`.
`python docs/make_api.py` writes this page from the docstrings.
"""
FAMILIES = {
    "Distributions": nvgame.Law,
    "Contracts": nvgame.Contract,
    "Preferences": nvgame.Preference,
    "Strategies and protocols": (
        nvgame.ManufacturerStrategy,
        nvgame.RetailerStrategy,
        nvgame.Protocol,
    ),
}
ALIASES = {
    "Term": "The type of a contract's term that is a sum of money.",
    "Share": "The type of a term from 0 to 1.",
    "Units": "The type of a term that is a number of units.",
    "Terms": "A value, or an array of values, for each term by its name.",
    "Limits": "The lowest and highest value of each term, by its name.",
}


def call(name):
    """The name with its arguments."""
    found = getattr(nvgame, name)
    if inspect.isfunction(found) or name == "SupplyChain":
        signature = inspect.signature(found)
        bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
        return name + str(inspect.Signature(bare))
    return name


def section(name):
    text = inspect.getdoc(getattr(nvgame, name))
    text, _, example = text.partition("\n\nExample:\n")
    text = re.sub(r"\n {8}", " ", text.replace("Args:\n", ""))
    text = re.sub(r"^ {4}([\w, ]+): ", r"- `\1`: ", text, flags=re.MULTILINE)
    text = re.sub(r"Returns:\n +(.)", lambda found: f"It returns {found[1].lower()}", text)
    shown = f"\n```pycon\n{inspect.cleandoc(chr(10) + example)}\n```\n" * bool(example)
    return f"### `{call(name)}`\n\n{re.sub(r'(?m)^ +', '', text)}\n{shown}"


def table(names):
    def summary(name):
        text = ALIASES.get(name) or getattr(nvgame, name).__doc__.split("\n\n")[0]
        return " ".join(text.split()).replace("|", r"\|").replace("*", r"\*")

    return "| Name | Meaning |\n|---|---|\n" + "".join(f"| `{n}` | {summary(n)} |\n" for n in names)


def page():
    names = sorted(nvgame.__all__, key=str.lower)
    classes = [
        name for name in names if inspect.isclass(getattr(nvgame, name)) and name not in ALIASES
    ]
    main = ["Scenario", "Market", "Solution", "SupplyChain"]
    functions = [name for name in names if inspect.isfunction(getattr(nvgame, name))]
    parts = [
        HEAD,
        "## Functions\n",
        *map(section, functions),
        "## The main classes\n",
        *map(section, main),
    ]
    left = [name for name in names if name not in (*functions, *main)]
    for title, family in FAMILIES.items():
        own = [name for name in classes if issubclass(getattr(nvgame, name), family)]
        parts += [f"## {title}\n", table(own)]
        left = [name for name in left if name not in own]
    return "\n".join([*parts, "## Other types\n", table(left)])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
