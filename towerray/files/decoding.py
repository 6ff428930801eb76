"""The one place where a user's file becomes text: its size, encoding and line ends."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes

from towerray.errors import InputError
from towerray.files.input_limits import MOST_FILE_BYTES

_UNICODE = ("utf_8", "utf_16", "utf_32")
_UNMARKED_UTF_16 = ("utf_16_le", "utf_16_be")  # any even number of bytes could pass for these
# charset-normalizer scores how garbled a reading looks. Most text stays under the first figure.
# UTF-16 that is read byte by byte is half NULs, and exceeds the second.
_CHAOS_OF_TEXT, _CHAOS_OF_NULS = 0.32, 3.0
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u00ad]")


def read_bytes(path: Path) -> bytes:
    """Return the bytes of a file, or refuse one that is unreadable or too large."""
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
    """Return the text of a file in UTF-8, UTF-16 or Windows-1252."""
    return decode(read_bytes(path), path)


def decode(raw: bytes, path: Path) -> str:
    """Return text with `\\n` for line ends, and without the characters that editors hide."""
    reading = best_reading(raw, _UNMARKED_UTF_16 if b"\0" in raw else ["cp1252"])
    if reading is None or (reading.encoding == "cp1252" and _has_a_word_in_utf_8(raw)):
        line = raw.decode("utf-8", "replace").partition("\ufffd")[0].count("\n") + 1
        cause = "the file mixes encodings, or is in neither UTF-8, UTF-16 nor Windows-1252"
        raise InputError(f"{path}:{line}: {cause}; save it as UTF-8")
    text = raw.decode(reading.encoding, "replace")
    return plain(text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n"))


def _has_a_word_in_utf_8(raw: bytes) -> bool:
    """Whether a word that is not ASCII is valid UTF-8, as when a row was added in another editor.

    Read as Windows-1252, one load case would have two names, and each only a part of its loads.
    """
    words = set(re.split(rb"[\s,;:]+", raw))
    return any(not w.isascii() and "\ufffd" not in w.decode("utf-8", "replace") for w in words)


def best_reading(raw: bytes, code_pages: Sequence[str]) -> CharsetMatch | None:
    """Return the first of charset-normalizer's readings in Unicode or `code_pages` that is text.

    Its own favourite is not taken: for valid UTF-8, that can be Windows-1252 or UTF-16.
    """
    encodings = [*_UNICODE, *code_pages]
    readings = from_bytes(
        raw, cp_isolation=encodings, threshold=_CHAOS_OF_NULS, preemptive_behaviour=False
    )
    return min(readings, key=lambda r: (is_garbled(r), encodings.index(r.encoding)), default=None)


def is_garbled(reading: CharsetMatch) -> bool:
    """Whether a reading looks like text in another encoding. Valid Unicode is no accident."""
    return reading.encoding not in _UNICODE and reading.chaos >= _CHAOS_OF_TEXT


def plain(text: str) -> str:
    """Give one spelling to what looks the same: macOS splits accents, and web pages add spaces."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))
