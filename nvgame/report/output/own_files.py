"""Writing into a folder that may hold the user's files, none of which is ever replaced."""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nvgame.core import InputError

_LIST = ".nvgame-export.json"
"""The digest of each file as nvgame wrote it. One that has been edited since is the user's."""


@contextmanager
def drafts_for(target: Path) -> Iterator[Path]:
    """A folder to write in. Its files then move to the target: all of them, or else none."""
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".nvgame-", dir=target) as scratch:
        yield (drafts := Path(scratch))
        known = _listed(target / _LIST)
        new = {path.name: _digest(path) for path in drafts.iterdir()}
        present = (name for name in sorted(new) if os.path.lexists(target / name))
        if others := [n for n in present if _digest(target / n) not in (*known.get(n, ()), new[n])]:
            raise InputError(
                f"'{target}' has files that nvgame did not write, or that were changed since: "
                f"{', '.join(others[:5])}. Nothing was written. Move them, or write elsewhere."
            )
        # The old digests stay too, in case this is cut short.
        listed = known | {name: [digest, *known.get(name, ())[:1]] for name, digest in new.items()}
        (drafts / _LIST).write_text(json.dumps(listed), "utf-8")
        for name in (_LIST, *new):
            (drafts / name).replace(target / name)


def _listed(path: Path) -> dict[str, list[str]]:
    try:
        return {name: list(digests) for name, digests in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _digest(path: Path) -> str:
    if path.is_symlink() or not path.is_file():
        return "no plain file"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
