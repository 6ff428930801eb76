"""The one place where a user's file becomes text: its size, encoding and line ends."""

import io
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from charset_normalizer import from_bytes

from towerray.errors import InputError
from towerray.files.input_limits import MOST_FILE_BYTES

UNICODE = ("utf_8", "utf_16")
_UNMARKED_UTF_16 = ("utf_16_le", "utf_16_be")  # without a byte-order mark
# charset-normalizer scores how garbled a reading looks, and real text stays under the first figure.
# Valid Unicode is no accident, so it has the second. UTF-16 that is read as UTF-8 exceeds both.
_MOST_CHAOS, _MOST_CHAOS_IN_UNICODE = 0.32, 3.0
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
    encoding = find_encoding(raw, ["cp1252"])
    if encoding is None:
        line = raw.decode("utf-8", "replace").partition("\ufffd")[0].count("\n") + 1
        cause = "the file mixes encodings, or is in neither UTF-8, UTF-16 nor Windows-1252"
        raise InputError(f"{path}:{line}: {cause}; save it as UTF-8")
    text = raw.decode(encoding, "replace")
    return plain(text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n"))


def find_encoding(raw: bytes, code_pages: Sequence[str]) -> str | None:
    """Return UTF-8, UTF-16 or the first of `code_pages` in which charset-normalizer finds text.

    It is shown only the lines that are not plain ASCII, since it samples, and would miss a few
    names among thousands of figures. Its own favourite is not taken: for valid UTF-8, that can be
    Windows-1252 or UTF-16.
    """
    lines = b"".join(line for line in io.BytesIO(raw) if not line.isascii() or b"\0" in line)
    encodings = [*UNICODE, *code_pages]
    if b"\0" in lines:  # otherwise any even number of bytes could pass for Chinese in UTF-16
        encodings += _UNMARKED_UTF_16
    readings = from_bytes(
        lines, cp_isolation=encodings, threshold=_MOST_CHAOS_IN_UNICODE, preemptive_behaviour=False
    )
    sound = [r.encoding for r in readings if r.encoding in UNICODE or r.chaos < _MOST_CHAOS]
    return min(sound, key=encodings.index, default=None)


def plain(text: str) -> str:
    """Give one spelling to what looks the same: macOS splits accents, and web pages add spaces."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))
