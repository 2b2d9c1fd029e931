"""One look for every figure. A planner keeps its colour, marker and line, which survive grey."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from wrsn_sim.support.errors import InputError
from wrsn_sim.trace.disk import write_whole
from wrsn_sim.trace.labels import LABELS, Label

Style = dict[str, Any]

INK, GREY, PALE = "#222222", "#777777", "#c9c9c9"
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"  # Okabe and Ito's
_LOOKS: list[tuple[str, str, Any]] = [
    ("#555555", "s", ":"),
    (ORANGE, "^", "-."),
    (BLUE, "o", "--"),
    (RED, "D", "-"),
    (GREEN, "*", (0, (6, 1))),
    ("#cc79a7", "v", (0, (3, 1, 1, 1, 1, 1))),
    ("#56b4e9", "P", (0, (1, 3))),
    ("#6a3d9a", ">", "-"),
    ("#000000", "X", "-"),
    ("#8c510a", "<", "--"),
    ("#999933", "p", ":"),
]
_OURS = ("sc", "css", "bc", "bc-opt", "joint", "njnp", "edf", "cycle")
FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")


def styles(planners: Iterable[str]) -> dict[str, Style]:
    names = list(dict.fromkeys(planners))
    others = [name for name in names if name not in _OURS]
    spare = _LOOKS[len(_OURS) :] + [
        look for name, look in zip(_OURS, _LOOKS, strict=False) if name not in names
    ]
    looks = dict(zip(_OURS, _LOOKS, strict=False))
    looks |= {name: spare[place % len(spare)] for place, name in enumerate(others)}
    keys = "color", "marker", "linestyle"
    return {
        name: dict(zip(keys, looks[name], strict=True)) | {"label": text(name)} for name in names
    }


def text(words: object) -> str:
    """Users' words as they are: matplotlib reads $ as maths, and hides labels that start with _."""
    escaped = str(words).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def axes(ax: Axes | None, size: tuple[float, float] = (6.0, 4.0)) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label_axis(ax: Axes, which: str, measure: str | Label, largest: float) -> float:
    """Name the axis, in a unit that suits `largest`, and return that unit's size."""
    label = LABELS.get(measure, Label(text(measure))) if isinstance(measure, str) else measure
    size, unit = label.scale(largest)
    ax.set(**{f"{which}label": f"{label.words} ({unit})" if unit else label.words})
    return size


def legend_below(ax: Axes, columns: int = 4, title: str | None = None) -> None:
    """Outside the axes, where no number of sensors can hide it."""
    assert ax.figure.figure
    under = ax.transAxes + ScaledTranslation(0, -0.48, ax.figure.figure.dpi_scale_trans)
    place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under}
    place |= {"title": title, "title_fontsize": "small"}
    ax.legend(ncols=columns, frameon=False, fontsize="small", columnspacing=1.2, **place)


def new_figure(width: float, height: float) -> Figure:
    """One that pyplot knows nothing of, so that no window or global state is involved."""
    return Figure(figsize=(width, height), layout="constrained")


def rendered(figure: Figure, form: str = "png", dpi: int = 150) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=dpi)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    write_whole(path, rendered(figure, suffix_of(path, FORMATS)))


def suffix_of(path: Path, allowed: tuple[str, ...]) -> str:
    """Also keeps a picture or a page from replacing a trace or a scenario by a slip."""
    if (suffix := path.suffix.lower().lstrip(".")) not in allowed:
        raise InputError(f"{path} has the wrong ending. End it with .{' or .'.join(allowed)}.")
    return suffix
