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
_USERS = [("#d7191c", "*"), ("#000000", "X"), ("#e7298a", "H"), ("#ff7f00", "P"), ("#00a5b5", "8")]
_MARKERS = "osD^vP<>Xhpd*"
_LINES: list[Any] = ["-", "--", ":", "-.", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3))]


def styles(labels: Iterable[str], codes: Mapping[str, str] | None = None) -> dict[str, Style]:
    """`codes` says which planner is under each label of the whole study, shown here or not."""
    shown = list(dict.fromkeys(labels))
    code_of = {label: _code(label, codes or {}) for label in [*(codes or {}), *shown]}
    users = [code for code in dict.fromkeys(code_of.values()) if code not in _BUILT_IN]
    found = {}
    for label in shown:
        code = code_of[label]
        look = _built_in(code) if code in _BUILT_IN else _users(users.index(code))
        twins = [other for other in code_of if code_of[other] == code]
        found[label] = other_shape(look, twins.index(label)) | {"label": text(label)}
    return found


def other_shape(look: Style, number: int) -> Style:
    """The same colour, with that number's marker and line. Number 0 is the look itself."""
    markers = list(dict.fromkeys([look["marker"], *_MARKERS]))
    lines = list(dict.fromkeys([look["linestyle"], *_LINES]))
    marker = markers[number % len(markers)]
    size = look["markersize"] / (1.5 if look["marker"] == "*" != marker else 1)
    return look | {"marker": marker, "linestyle": lines[number % len(lines)], "markersize": size}


def is_users(look: Style) -> bool:
    return bool(look["zorder"] > 2)


def _code(label: str, codes: Mapping[str, str]) -> str:
    code = codes.get(label, str(label).lower() if str(label).lower() in _BUILT_IN else label)
    return label if code == "python:<lambda>" else code  # those all have one name


def _built_in(code: str) -> Style:
    look = dict(zip(("color", "marker", "linestyle"), _BUILT_IN[code], strict=True))
    return look | {"linewidth": 1.1, "markersize": 4.5, "zorder": 2}


def _users(number: int) -> Style:
    lap, place = divmod(number, len(_USERS))
    colour, marker = _USERS[place]
    look = {"color": colour, "marker": marker, "linestyle": "-", "linewidth": 2.0, "zorder": 3}
    return other_shape(look | {"markersize": 9.5 if marker == "*" else 6.5}, lap)
