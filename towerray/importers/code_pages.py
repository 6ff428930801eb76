"""Turns the bytes of a text DXF into text, whether or not its header names the right code page."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from towerray.errors import InputError
from towerray.files.decoding import decode
from towerray.files.faults import shown

_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3[ \t]*[\r\n]+[ \t]*([\w-]{1,20})")
_WIDER = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "shift_jis": "cp932"}
# Each with the bytes of its commonest characters, which make up nearly all of any real text.
_CHINESE = {
    "gb18030": re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp950": re.compile(rb"[\xa1-\xc6][\x40-\x7e\xa1-\xfe]"),
}
_PAIR = re.compile(rb"[\x81-\xfe].", re.DOTALL)
# Western text has its accented letters singly, or in twos inside a word.
_NOT_WESTERN = re.compile(
    rb"(?<![A-Za-z\x80-\xff])(?:(?:[\xa1-\xfe][\x40-\xfe]){2}|[\xa1-\xfe]{2}(?![A-Za-z]))"
    rb"|[\xa1-\xfe]{4}"
)
COMMON_SHARE = 0.8


def drawing_text(raw: bytes, path: Path, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the encoding if that had to be guessed."""
    if encoding is not None:
        if not (codec := _codec(encoding)):
            raise InputError(f"--encoding: got {shown(encoding)}; give one such as gbk or cp1251")
        return raw.decode(codec, "replace"), None
    if raw.isascii() or b"\0" in raw[:200]:
        return decode(raw, path), None
    stated = _CODE_PAGE.search(raw)
    declared = stated and _codec(stated[1].decode())
    declared = None if declared in ("cp1252", "iso8859-1", "utf-8") else declared
    with suppress(UnicodeDecodeError):
        # New releases write UTF-8 whatever the header says. A short name in a Chinese code page
        # may pass for UTF-8 too, but only as two-byte letters.
        text = raw.decode("utf-8-sig")
        if not declared or max(text) >= "\u0800" or re.search(rb"AC10(2[1-9]|3)", raw[:2000]):
            return text, None
    if declared:
        return raw.decode(declared, "replace"), None
    if _NOT_WESTERN.search(raw):
        pairs = _PAIR.findall(raw)
        for codec, common in _CHINESE.items():
            if sum(bool(common.match(pair)) for pair in pairs) >= COMMON_SHARE * len(pairs):
                return raw.decode(codec, "replace"), codec
    try:
        return decode(raw, path), "cp1252" if _NOT_WESTERN.search(raw) else None
    except InputError:
        cause = "the header does not name the code page of the drawing's text"
        raise InputError(f"{path}: {cause}; state it, as in --encoding gbk or cp1251") from None


def _codec(name: str) -> str | None:
    """Python's name for a code page such as `ANSI_936`, `DOS850` or `BIG5`, if it extends ASCII."""
    with suppress(LookupError, ValueError):
        codec = codecs.lookup(re.sub(r"(?i)^(ansi_?|dos)(?=\d)", "cp", name)).name
        if b"0\nA\\U+".decode(codec, "replace") == "0\nA\\U+":
            return _WIDER.get(codec, codec)
    return None
