"""A table as plain text, Markdown and HTML."""

import html
import re
from collections.abc import Callable

from wrsn_sim.study.table.layout import DAGGER, Cell, Layout, Line
from wrsn_sim.study.table.marks import BEST, TIED
from wrsn_sim.support.terminal import aligned, inert

_RULE = "border-top:1px solid #888"
_NUMBER = "text-align:right;white-space:nowrap;font-family:monospace,monospace"
_WHOLE_PART = re.compile(r"\D*[\d,]*")


def as_text(layout: Layout) -> str:
    marks = {BEST: "*", TIED: DAGGER, "": " "}
    header = [*layout.names, *(f"{name} " for name in layout.columns)]
    body = _body(layout, str, lambda cell: cell.text + marks[cell.mark])
    lines = aligned([list(map(_one_line, line)) for line in (header, *body)], len(layout.names))
    note = " ".join(layout.notes).replace("Bold:", "*:", 1)
    return inert("\n".join(filter(None, [layout.title, *lines, note])))


def as_markdown(layout: Layout) -> str:
    def shown(cell: Cell) -> str:
        return _marked(cell.text, cell.mark, bold="**{}**")

    header = list(map(_markdown, layout.names + layout.columns))
    sides = ["---"] * len(layout.names) + ["--:"] * len(layout.columns)
    lines = [
        f"| {' | '.join(line)} |" for line in (header, sides, *_body(layout, _markdown, shown))
    ]
    title = f"**{_markdown(layout.title)}**" if layout.title else ""
    parts = title, "\n".join(lines), _markdown(" ".join(layout.notes))
    return "\n\n".join(filter(None, parts)) + "\n"


def as_html(layout: Layout) -> str:
    every_line = [line for block in layout.blocks for line in block]
    longest_tails = [
        max(map(_tail, cells)) for cells in zip(*(one.cells for one in every_line), strict=True)
    ]

    def shown(cell: Cell, longest_tail: int) -> str:
        """All characters are equally wide, so the padding puts the decimal points in line."""
        text = _marked(html.escape(cell.text), cell.mark, bold="<b>{}</b>")
        padding = f"padding-right:{longest_tail - _tail(cell) + 1}ch"
        return f'<td style="{_NUMBER};{padding}">{text}</td>'

    def row(line: Line) -> str:
        cells = [*map(heading, line.names), *map(shown, line.cells, longest_tails)]
        return f"<tr>{''.join(cells)}</tr>"

    def heading(text: str, scope: str = "row", side: str = "left") -> str:
        return f'<th scope="{scope}" style="text-align:{side}">{html.escape(text)}</th>'

    header = [heading(name, "col") for name in layout.names]
    header += [heading(name, "col", "right") for name in layout.columns]
    parts = [f"<caption>{html.escape(layout.title)}</caption>"] if layout.title else []
    parts.append(f"<thead><tr>{''.join(header)}</tr></thead>")
    for block in layout.blocks:
        rows = "\n".join(map(row, block))
        parts.append(f'<tbody style="{_RULE}">\n{rows}\n</tbody>')
    table = "\n".join(["<table>", *parts, "</table>"])
    note = f"<p><small>{html.escape(' '.join(layout.notes))}</small></p>" if layout.notes else ""
    # The classes keep a notebook from reading $ in a label as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}{note}</div>'


def _tail(cell: Cell) -> int:
    """Return the number of characters that follow the whole part of the cell's first number."""
    return len(_WHOLE_PART.sub("", cell.text, count=1)) + (cell.mark == TIED)


def _marked(text: str, mark: str, bold: str) -> str:
    if mark == BEST:
        return bold.format(text)
    return text + DAGGER if mark == TIED else text


def _body(
    layout: Layout, name: Callable[[str], str], cell: Callable[[Cell], str]
) -> list[list[str]]:
    lines = (line for block in layout.blocks for line in block)
    return [[*map(name, line.names), *map(cell, line.cells)] for line in lines]


def _one_line(text: str) -> str:
    return inert(re.sub(r"[\r\n\t\u2028\u2029]", " ", text))


def _markdown(text: str) -> str:
    plain = re.sub(r"[\\`*_\[\]|$~]", r"\\\g<0>", _one_line(text))
    return plain.replace("&", "&amp;").replace("<", "&lt;")
