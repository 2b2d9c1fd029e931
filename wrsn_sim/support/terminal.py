"""Text for a terminal."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def inert(text: str) -> str:
    """The text with its control characters spelt out, so that it cannot steer the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def aligned(lines: Sequence[Sequence[str]], left: int) -> Iterator[str]:
    """The first `left` columns are set to the left, the rest to the right."""
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        padded = []
        for place, cell in enumerate(line):
            gap = " " * (widths[place] - _width(cell))
            padded.append(cell + gap if place < left else gap + cell)
        yield "  ".join(padded).rstrip()


def _width(text: str) -> int:
    """Chinese, Japanese and Korean characters take two columns."""
    return sum(2 if unicodedata.east_asian_width(one) in "WF" else 1 for one in text)
