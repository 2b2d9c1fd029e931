"""Lists that users type on one line, such as `Near=bc(radius=20, bundles=grid),sc`."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

_OPENING = "([{"
_CLOSING = ")]}"


def split_items(text: str) -> list[str]:
    """Split at the commas that are outside brackets, and drop empty items."""
    commas = [place for place in outer_places(text) if text[place] == ","]
    items = (text[start + 1 : end].strip() for start, end in pairwise([-1, *commas, len(text)]))
    return list(filter(None, items))


def split_all(texts: list[str] | None) -> list[str]:
    """The items of a flag that may be repeated, and may list several each time."""
    return [item for text in texts or [] for item in split_items(text)]


def split_label(text: str) -> tuple[str | None, str]:
    """The two sides of `Label=thing`. An = in the path of a file that exists is not that one."""
    equals = next((place for place in outer_places(text) if text[place] == "="), None)
    if equals is None or _names_existing_file(text):
        return None, text
    return text[:equals].strip(), text[equals + 1 :].strip()


def outer_places(text: str) -> list[int]:
    """The places of the characters outside brackets, and of the outermost brackets.

    If the brackets do not match, that is every place.
    """
    after = list(_depths(text))
    places = range(len(text))
    if after and (min(after) < 0 or after[-1] != 0):
        return list(places)
    before = [0, *after]
    return [place for place in places if before[place] == 0 or after[place] == 0]


def _names_existing_file(text: str) -> bool:
    file, is_file, _ = text.partition(".py:")
    try:
        return bool(is_file) and Path(f"{file}.py").expanduser().is_file()
    except (OSError, RuntimeError):  # such as a label that is too long for a path
        return False


def _depths(text: str) -> Iterator[int]:
    """How many brackets are open after each character. A quoted value may hold any."""
    depth = 0
    quote = ""
    previous = ""
    for character in text:
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"" and depth and previous in "=,:[{":
            quote = character
        elif character in _OPENING:
            depth += 1
        elif character in _CLOSING:
            depth -= 1
        previous = character.strip() or previous
        yield depth
