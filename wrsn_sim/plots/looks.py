"""How each planner is drawn. Its marker and its line tell it from the others in grey too."""

from collections.abc import Iterable, Mapping
from typing import Any

from wrsn_sim.plots.style import BLUE, GREEN, ORANGE, Style, text

_BUILT_IN: dict[str, tuple[str, str, Any]] = {
    "sc": ("#555555", "s", ":"),
    "css": (ORANGE, "^", "-."),
    "bc": ("#56b4e9", "o", "--"),
    "bc-opt": (BLUE, "D", (0, (6, 1))),
    "joint": (GREEN, "P", (0, (3, 1, 1, 1, 1, 1))),
    "cycle": ("#6a3d9a", ">", (0, (2, 1))),
    "njnp": ("#cc79a7", "v", "--"),
    "edf": ("#117733", "<", "-."),
    "fcfs": ("#999933", "p", ":"),
    "random": ("#a0a0a0", "X", (0, (1, 3))),
    "inma": ("#332288", "h", (0, (5, 2, 1, 2))),
    "mts": ("#8c510a", "d", (0, (2, 2))),
}
_USERS_COLOURS_AND_MARKERS = [
    ("#d7191c", "*"),
    ("#000000", "X"),
    ("#e7298a", "H"),
    ("#ff7f00", "P"),
    ("#00a5b5", "8"),
]
_BUILT_IN_LAYER = 2
_USERS_LAYER = 3  # on top
_MARKERS = "osD^vP<>Xhpd*"
_LINES: list[Any] = ["-", "--", ":", "-.", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3))]


def styles(labels: Iterable[str], codes: Mapping[str, str] | None = None) -> dict[str, Style]:
    """Return each label's style, as keywords for matplotlib's `plot`.

    `codes` says which planner is under each label of the whole study, shown here or not.
    """
    codes = codes or {}
    shown = list(dict.fromkeys(labels))
    code_of = {label: _code(label, codes) for label in [*codes, *shown]}
    users = [code for code in dict.fromkeys(code_of.values()) if code not in _BUILT_IN]
    found = {}
    for label in shown:
        code = code_of[label]
        look = _built_in(code) if code in _BUILT_IN else _users(users.index(code))
        same_planner = [other for other in code_of if code_of[other] == code]
        found[label] = other_shape(look, same_planner.index(label)) | {"label": text(label)}
    return found


def other_shape(look: Style, number: int) -> Style:
    """Return the style with the same colour, and that number's marker and line. 0 keeps both."""
    markers = list(dict.fromkeys([look["marker"], *_MARKERS]))
    lines = list(dict.fromkeys([look["linestyle"], *_LINES]))
    marker = markers[number % len(markers)]
    size = look["markersize"]
    if look["marker"] == "*" and marker != "*":  # only a star needs to be so large
        size /= 1.5
    return look | {"marker": marker, "linestyle": lines[number % len(lines)], "markersize": size}


def is_users(look: Style) -> bool:
    """Return whether it is the style of a user's own planner."""
    return bool(look["zorder"] == _USERS_LAYER)


def _code(label: str, codes: Mapping[str, str]) -> str:
    """Return the name of the planner that is under this label."""
    if label in codes:
        is_lambda = codes[label] == "python:<lambda>"  # those all have one name
        return label if is_lambda else codes[label]
    lower = str(label).lower()
    return lower if lower in _BUILT_IN else label


def _built_in(code: str) -> Style:
    colour, marker, line = _BUILT_IN[code]
    look = {"color": colour, "marker": marker, "linestyle": line}
    return look | {"linewidth": 1.1, "markersize": 4.5, "zorder": _BUILT_IN_LAYER}


def _users(number: int) -> Style:
    """When the colours run out, they come again with other markers and lines."""
    repeat, place = divmod(number, len(_USERS_COLOURS_AND_MARKERS))
    colour, marker = _USERS_COLOURS_AND_MARKERS[place]
    look: Style = {"color": colour, "marker": marker, "linestyle": "-", "linewidth": 2.0}
    look |= {"markersize": 9.5 if marker == "*" else 6.5, "zorder": _USERS_LAYER}
    return other_shape(look, repeat)
