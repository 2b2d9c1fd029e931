"""Lists that users type on one line, such as `Near=bc(radius=20, bundles=grid),sc`."""

from collections.abc import Iterator
from pathlib import Path

_OPENING = "([{"
_CLOSING = ")]}"


def split_items(text: str) -> list[str]:
    """At the commas that are outside brackets."""
    commas = [place for place in outer_places(text) if text[place] == ","]
    spans = zip([-1, *commas], [*commas, len(text)], strict=True)
    return [item for start, end in spans if (item := text[start + 1 : end].strip())]


def split_label(text: str) -> tuple[str | None, str]:
    """The two sides of `Label=thing`. An = in the path of a file that exists is not that one."""
    equals = next((place for place in outer_places(text) if text[place] == "="), None)
    if equals is None or _names_existing_file(text):
        return None, text
    return text[:equals].strip(), text[equals + 1 :].strip()


def outer_places(text: str) -> list[int]:
    """Of the characters outside brackets, and the outermost brackets. All, if they do not match."""
    depths = list(_depths(text))
    is_balanced = not depths or (min(depths) >= 0 and depths[-1] == 0)
    befores = [0, *depths]
    return [
        place
        for place, depth in enumerate(depths)
        if not (is_balanced and depth and befores[place])
    ]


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
        else:
            depth += (character in _OPENING) - (character in _CLOSING)
        previous = character.strip() or previous
        yield depth
