"""From a file, a bundled name or a dict to a checked scenario."""

import os
import re
import tomllib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from nvgame.core import InputError, located, suggest
from nvgame.data.text import decoded, files_relative_to, is_legacy, read_bytes
from nvgame.scenario.examples import example_names, example_path
from nvgame.scenario.schema import Scenario

ScenarioSource: TypeAlias = Scenario | Mapping[str, Any] | str | os.PathLike[str]

_FILE_NAME = re.compile(r'\bfile\s*=\s*"[^"\n]*"')


def load_scenario(source: ScenarioSource) -> Scenario:
    """A checked scenario. Bad input raises an `InputError`.

    Args:
        source: A TOML file, a bundled name, a dict of the same shape, or a scenario. File names
            inside are relative to the TOML file, or for a dict to the working folder.

    Returns:
        The `Scenario`, with any files read in.

    Example:
        >>> nvgame.load_scenario("textbook").market.price
        10.0
    """
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Mapping):
        return Scenario(**{str(key): value for key, value in source.items()})
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a scenario is a path or a dict, not a {type(source).__name__}.")
    path = _find(source)
    text = _FILE_NAME.sub(_with_slashes, decoded(data := read_bytes(path), path.name))
    if is_legacy(data):
        warnings.warn(
            f"{path.name} is not in UTF-8. If names look wrong, save it so.", stacklevel=2
        )
    with located(file=str(source)), files_relative_to(path.parent):
        try:
            table = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            curly = ', and use straight quotes (")' * bool(re.search("[\u201c\u201d\u201e]", text))
            hint = f"Correct that line{curly}"
            raise InputError(f"is not valid TOML: {error}. {hint}.") from None
        except ValueError:
            raise InputError("has a number with thousands of digits. Use a larger unit.") from None
        return Scenario(**{"name": path.stem} | table)


def _with_slashes(found: re.Match[str]) -> str:
    """A Windows path, whose backslashes TOML would take for escapes."""
    return re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", found[0])


def _find(source: str | os.PathLike[str]) -> Path:
    path = Path(source)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return path
    if str(source) in example_names():
        return example_path(str(source))
    if path.name == str(source) and not path.suffix:
        hint = suggest(source, example_names())
        raise InputError(f"there is no scenario file or bundled scenario '{source}'. {hint}")
    return path
