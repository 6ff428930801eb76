"""Wording and escaping that the terminal, the report and the exports share."""

import re

# Python calls these unprintable. The joiners are ordinary spelling in Persian and in Indian
# scripts; with the tags, they also build emoji.
_JOINERS = re.compile("[\u200c\u200d\U000e0020-\U000e007f]")
_EMOJI = re.compile("[\U0001f000-\U0001faff]")  # some are newer than Python's tables


def without_joiners(text: str) -> str:
    return _JOINERS.sub("", text)


def is_printable(text: str) -> bool:
    return text.isprintable() or _EMOJI.sub("", without_joiners(text)).isprintable()


def printable(text: object) -> str:
    """Line breaks and other control characters, spelt out."""
    return "".join(c if is_printable(c) else repr(c)[1:-1] for c in str(text))


def plural(count: int, noun: str) -> str:
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun.removesuffix('is') + 'e' if noun.endswith('is') else noun}s"


def utilisation_text(value: float, passes: bool, decimals: int = 4) -> str:
    """A check that fails must not show as 1.0000."""
    return f"{value:.{decimals if passes or value >= 1 + 10**-decimals else 10}f}"


def change_text(weight: float, reference: float) -> str:
    change = weight / reference - 1
    return f"{abs(change):.1%} {'heavier' if change > 0 else 'lighter'}"
