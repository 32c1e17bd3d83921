"""Loading the Python files that are named by --plugin."""

import ast
import pkgutil
import sys
import traceback
from collections.abc import Iterator, Sequence
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType

from nvgame.core import InputError


def load_plugins(paths: Sequence[Path]) -> None:
    """Run each file, which may import the modules beside it.

    Their folders come last on Python's path, so that no stray file takes a library's place.
    Local workers inherit that path.
    """
    folders = list(dict.fromkeys(path.resolve().parent for path in paths))
    sys.path += [str(folder) for folder in folders if str(folder) not in sys.path]
    for path in paths:
        try:
            _refuse_namesakes(path, folders)
            _run(path)
        except InputError:
            raise
        except Exception as error:
            raise InputError(_explained(error, path), file=str(path)) from None


def _run(path: Path) -> None:
    name = f"plugin_{path.stem}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    SourceFileLoader(name, str(path)).exec_module(module)


def _refuse_namesakes(path: Path, folders: Sequence[Path]) -> None:
    """Python keeps one module of each name, so one plug-in would silently get another's."""
    own = path.resolve().parent
    for other in (folder for folder in folders if folder != own):
        for name in sorted(_neighbours_imported(path) & _modules_in(other)):
            problem = f"imports '{name}', which is both in '{own}' and in '{other}'. Rename one."
            raise InputError(problem, file=str(path))


def _neighbours_imported(path: Path) -> set[str]:
    """The modules beside a file that it imports, itself or through one another."""
    folder = path.resolve().parent
    beside = _modules_in(folder)
    found = set[str]()
    files = [path]
    for file in files:
        new = set(_imports(file)) & beside - found
        found |= new
        files += [each for name in new for each in folder.glob(f"{name}.py")]
        files += [each for name in new for each in folder.glob(f"{name}/**/*.py")]
    return found


def _imports(path: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(path.read_bytes(), str(path))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _modules_in(folder: Path) -> set[str]:
    return {module.name for module in pkgutil.iter_modules([str(folder)])}


def _explained(error: Exception, path: Path) -> str:
    """The error in one line, with the last place in the user's own files that it came through."""
    folder = path.resolve().parent
    frames = traceback.extract_tb(error.__traceback__)
    own = [
        f" (line {frame.lineno} of {file.name})"
        for frame in frames
        if (file := Path(frame.filename)).is_file() and file.resolve().parent == folder
    ]
    return f"cannot be loaded. {type(error).__name__}: {error}{own[-1] if own else ''}"
