"""The scenarios that ship with nvgame."""

import shutil
import tomllib
from pathlib import Path

from nvgame.core import InputError, suggest

_PACKAGE = Path(__file__).parent.parent
# A wheel holds the folder inside the package, and a checkout beside it.
_FOLDER = (
    _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "scenarios"
)


def example_names() -> dict[str, str]:
    """Each bundled scenario's short name and its title."""
    paths = sorted(_FOLDER.glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text("utf-8"))["name"] for path in paths}


def example_path(name: str) -> Path:
    if name not in (names := example_names()):
        raise InputError(f"there is no bundled scenario '{name}'. {suggest(name, names)}")
    return _FOLDER / f"{name}.toml"


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copy a bundled scenario and its data, which shares its name. Nothing is overwritten."""
    sources = sorted(_FOLDER.glob(f"{example_path(name).stem}.*"), reverse=True)
    copies = [folder / source.name for source in sources]
    for copy in copies:
        if copy.exists():
            raise InputError(f"'{copy}' is already there. Move it away, or work in another folder.")
    for source, copy in zip(sources, copies, strict=True):
        shutil.copyfile(source, copy)
    return copies
