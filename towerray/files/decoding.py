"""The one place where a user's file becomes text: its size, encoding and line ends."""

import codecs
import re
import unicodedata
from pathlib import Path

from towerray.errors import InputError
from towerray.files.input_limits import MOST_FILE_BYTES

_MARKS = (  # UTF-32 goes first, since its mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = "cp1252"
_NEITHER_ASCII_NOR_STRAY = re.compile("[^\x00-\x7f\udc80-\udcff]")
# No Western word has four accented letters in a row; Cyrillic, Greek or Chinese bytes do.
_OTHER_SCRIPT = re.compile(rb"[\xa1-\xff]{4}")
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u00ad]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}); check the path") from None
    if len(raw) > MOST_FILE_BYTES:
        limit = f"the limit of {MOST_FILE_BYTES >> 20} MB"
        raise InputError(f"{path}: larger than {limit}; check that this is the right file")
    return raw


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def decode(raw: bytes, path: Path) -> str:
    """Text with `\\n` for line ends, and without the characters that an editor does not show."""
    encoding = _encoding(raw, path)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        raise _undecodable(raw, error.start, path, "this is not valid text") from None
    text = text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return plain(text)


def plain(text: str) -> str:
    """One spelling for what looks the same: macOS splits accents, and web pages add spaces."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))


def _encoding(raw: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:200:2].count(0), raw[1:200:2].count(0)
    if max(even, odd) > len(raw[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        if other := _OTHER_SCRIPT.search(raw):
            cause = "this is neither UTF-8, UTF-16 nor Windows-1252"
            raise _undecodable(raw, other.start(), path, cause) from None
        if _NEITHER_ASCII_NOR_STRAY.search(raw.decode("utf-8", "surrogateescape")):
            cause = "the file mixes UTF-8 with another encoding"
            raise _undecodable(raw, error.start, path, cause) from None
        return _WESTERN
    return "utf-8"


def _undecodable(raw: bytes, at: int, path: Path, cause: str) -> InputError:
    line = len(raw[: at + 1].splitlines())
    return InputError(f"{path}:{line}: {cause}; save it as UTF-8")
