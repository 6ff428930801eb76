"""Wording and escaping that the terminal, the report and the exports share."""

import re

# Python calls these unprintable. The joiners are ordinary spelling in Persian and in Indian
# scripts; with the tags, they also build emoji.
_JOINERS = re.compile("[\u200c\u200d\U000e0020-\U000e007f]")
_EMOJI = re.compile("[\U0001f000-\U0001faff]")  # some are newer than Python's tables


def without_joiners(text: str) -> str:
    """The text without the invisible characters that join letters and emoji."""
    return _JOINERS.sub("", text)


def is_printable(text: str) -> bool:
    """Whether the text is free of line breaks and other control characters."""
    return text.isprintable() or _EMOJI.sub("", without_joiners(text)).isprintable()


def printable(text: object) -> str:
    """The text with line breaks and other control characters spelt out, as in `\\n`."""
    return "".join(c if is_printable(c) else repr(c)[1:-1] for c in str(text))


def plural(count: int, noun: str) -> str:
    """A count with its noun: `1 chain`, `1,200 chains`, `2 analyses`."""
    if count == 1:
        return f"1 {noun}"
    if noun.endswith("is"):
        return f"{count:,} {noun.removesuffix('is')}es"
    return f"{count:,} {noun}s"


def utilisation_text(value: float, passes: bool, decimals: int = 4) -> str:
    """A utilisation as text, with more decimals where one that fails would show as 1.0000."""
    if passes or value >= 1 + 10**-decimals:
        return f"{value:.{decimals}f}"
    return f"{value:.10f}"


def change_text(weight: float, reference: float) -> str:
    """How a weight compares with another, as in `3.2% lighter`."""
    change = weight / reference - 1
    return f"{abs(change):.1%} {'heavier' if change > 0 else 'lighter'}"
