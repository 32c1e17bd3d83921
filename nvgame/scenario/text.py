"""Reading a user's text file, whatever editor saved it."""

import codecs
from pathlib import Path

from nvgame.core import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, legacy_encoding: str | None = None) -> str:
    """The text of a file in UTF-8, in Unicode with a byte-order mark, or in the legacy encoding."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"there is no file '{path}'. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read '{path}': {getattr(error, 'strerror', error)}.") from None
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    for encoding in filter(None, (marked, legacy_encoding)):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"'{path.name}' is not text in a known encoding. Save it as UTF-8 text.")
