"""Finding a user's file, and reading its text whatever saved it."""

import codecs
import locale
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from nvgame.core import InputError

LARGEST = 200_000_000
FLAGS = dict.fromkeys(
    ("true", "t", "yes", "y", "x", "✓", "✔", "ja", "j", "wahr", "oui", "vrai", "si", "sí"), 1.0
) | dict.fromkeys(("false", "f", "no", "n", "nein", "nee", "falsch", "non", "faux"), 0.0)
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|[-.](?=[^\W\d])")
_FOLDER: ContextVar[Path] = ContextVar("folder", default=Path())
_ONLY_FILES: ContextVar[Mapping[str, Path] | None] = ContextVar("only_files", default=None)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = (
    locale.getencoding(),
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 850, 866, 874)),
    *(
        "mac_roman",
        "iso8859_2",
        "iso8859_15",
        "koi8_r",
        "cp932",
        "gb18030",
        "cp949",
        "cp950",
        "latin_1",
    ),
)


@contextmanager
def files_relative_to(folder: Path) -> Iterator[None]:
    """Look for the files that are named inside in this folder."""
    token = _FOLDER.set(folder)
    try:
        yield
    finally:
        _FOLDER.reset(token)


@contextmanager
def only_these_files(files: Mapping[str, Path] | None) -> Iterator[None]:
    """Let a scenario that is loaded inside name only these files, or with None any."""
    token = _ONLY_FILES.set(files)
    try:
        yield
    finally:
        _ONLY_FILES.reset(token)


def scenario_file(name: str) -> Path:
    """The path of a file that a scenario names."""
    path = name.replace("\\", "/")
    if (files := _ONLY_FILES.get()) is None:
        return _FOLDER.get() / path
    if (found := files.get(name) or files.get(path.rpartition("/")[2])) is None:
        raise InputError(f"'{name}' was not uploaded. Choose it together with the scenario file.")
    return found


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST:
            raise InputError(
                f"'{path.name}' is over {LARGEST // 10**6} MB. Keep only the rows needed."
            )
        if not path.is_file():
            raise InputError(f"cannot read '{path}', which is not a file.")
        return path.read_bytes()
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"there is no file '{path}'. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read '{path}': {getattr(error, 'strerror', error)}.") from None


def decoded(data: bytes, name: str, encoding: str | None = None, words: Sequence[str] = ()) -> str:
    """The text of a file. Of the legacy code pages, the first that shows most of the words wins.

    Digits are alike in all of them, so a wrong page can hide a word but never change a number.
    """
    texts = _readings(data, [encoding] if encoding else _unicode_encodings(data))
    text = next(texts, None)
    if text is None and not encoding:
        wanted = [plain(word) for word in words if not word.isascii()]
        most = -1
        for each in _readings(data, _CODE_PAGES):
            whole = plain(each) if wanted else ""
            if (shown := sum(word in whole for word in wanted)) > most:
                text = each
                most = shown
            if most == len(wanted):
                break
    if text is None:
        raise InputError(
            f"'{name}' is not text in {encoding or 'a known encoding'}. Save it as UTF-8."
        )
    return text.removeprefix("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def is_legacy(data: bytes) -> bool:
    """Whether a file's code page has to be guessed."""
    return next(_readings(data, _unicode_encodings(data)), None) is None


def plain(words: str) -> str:
    """Text without its case, its spacing and any invisible marks."""
    letters = unicodedata.normalize("NFKC", words).casefold().replace("_", " ")
    return " ".join(letters.replace("\u200b", "").replace("\ufeff", "").split())


def words_of(heading: str) -> str:
    """A heading in `plain` text, with "OutOfStock" and "out-of-stock" as three words."""
    return plain(_WORD_BREAK.sub(" ", heading))


def _unicode_encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    even = data[:2000:2].count(0)
    odd = data[1:2000:2].count(0)
    return ["utf-8"] if even == odd else ["utf-16-be" if even > odd else "utf-16-le"]


def _readings(data: bytes, encodings: Sequence[str]) -> Iterator[str]:
    for encoding in encodings:
        with suppress(UnicodeError, LookupError):
            if "\0" not in (text := data.decode(encoding)):
                yield text
