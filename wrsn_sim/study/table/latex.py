"""A table as LaTeX that needs only the package booktabs."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterator
from itertools import zip_longest

from wrsn_sim.study.estimate_text import RARE
from wrsn_sim.study.table.layout import DAGGER, Cell, Layout
from wrsn_sim.study.table.marks import BEST, TIED

PAGE_WIDTH = 120  # characters of small type, across both columns of a paper
HEADER_WIDTH = 16  # a longer name takes more lines
NARROWEST_NOTE = 45

_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"""
_MATHS = {
    "±": r"\pm", "−": "-", "×": r"\times", "·": r"\cdot", "≤": r"\le", "≥": r"\ge", "≠": r"\ne",
    "≈": r"\approx", "∞": r"\infty", "→": r"\to", "µ": r"\mu",
    "′": "'", "√": r"\surd", "°": r"^\circ", "<": "<", ">": ">", "|": "|", DAGGER: r"\dagger",
    RARE: r"\ddagger",
}  # fmt: skip


def _greek_letter(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


_LIKE_LATIN = {
    "Alpha": "A", "Beta": "B", "Epsilon": "E", "Zeta": "Z", "Eta": "H", "Iota": "I", "Kappa": "K",
    "Mu": "M", "Nu": "N", "Omicron": "O", "Rho": "P", "Tau": "T", "Chi": "X", "omicron": "o",
}  # fmt: skip
_OTHER_FORMS = {"ϵ": "epsilon", "ϕ": "phi", "ϑ": "vartheta", "ς": "varsigma"}
_SCRIPTS = {"^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "_": "₀₁₂₃₄₅₆₇₈₉₊₋"}

_ESCAPES = str.maketrans(
    {special: "\\" + special for special in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"`": r"\textasciigrave{}", '"': "''", "–": "--"}
    | {symbol: f"${maths}$" for symbol, maths in _MATHS.items()}
    | {_greek_letter(name): f"$\\{name}$" for name in _GREEK.split()}
    | {_greek_letter(name): latin for name, latin in _LIKE_LATIN.items()}
    | {letter: f"$\\{name}$" for letter, name in _OTHER_FORMS.items()}
    | {
        small: f"${side}{plain}$"
        for side, smalls in _SCRIPTS.items()
        for small, plain in zip(smalls, "0123456789+-", strict=True)
    }
)


def as_latex(layout: Layout) -> str:
    parts = _parts_that_fit(layout)
    left = len(layout.names)
    right = len(parts[0].columns)
    lines = [rf"\begin{{tabular}}{{{'l' * left}{'r' * right}}}"]
    for part in parts:
        lines.append(r"\toprule" if part is parts[0] else r"\midrule[\heavyrulewidth]")
        lines += _lines(part)
    lines.append(r"\bottomrule")
    if layout.notes:
        lines.append(r"\addlinespace[2pt]")
    # Line by line, since a paragraph would need the table's width, and so another package.
    # Its type is 7 points, under a table of 8.
    for note in _wrapped(" ".join(layout.notes), max(_width(parts) * 8 // 7, NARROWEST_NOTE)):
        span = rf"\multicolumn{{{left + right}}}{{l}}{{\scriptsize {escaped(note)}}}"
        lines.append(_row([span]))
    return "\n".join([*lines, r"\end{tabular}", ""])


def _parts_that_fit(layout: Layout) -> list[Layout]:
    """The columns that are too many for a page go on below."""
    count = len(layout.columns)
    for pieces in range(1, count + 1):
        size = math.ceil(count / pieces)
        parts = [_part(layout, slice(start, start + size)) for start in range(0, count, size)]
        if _width(parts) <= PAGE_WIDTH:
            break
    return parts


def _part(layout: Layout, columns: slice) -> Layout:
    blocks = [[one._replace(cells=one.cells[columns]) for one in block] for block in layout.blocks]
    return layout._replace(columns=layout.columns[columns], blocks=blocks)


def _lines(part: Layout) -> Iterator[str]:
    left = len(part.names)
    right = len(part.columns)
    if part.title:
        yield _row([""] * left + [rf"\multicolumn{{{right}}}{{c}}{{{escaped(part.title)}}}"])
        yield rf"\cmidrule(l){{{left + 1}-{left + right}}}"
    headers = [_header(name, "l") for name in part.names]
    yield _row(headers + [_header(name, "r") for name in part.columns])
    for block in part.blocks:
        yield r"\midrule"
        for line in block:
            yield _row([*map(escaped, line.names), *map(_cell, line.cells)])


def escaped(text: str) -> str:
    one_line = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", unicodedata.normalize("NFC", text)).strip()
    parts = re.split(r"(?<=-)(?=-)", one_line)  # two hyphens would become a dash
    plain = "{}".join(part.translate(_ESCAPES) for part in parts)
    # After \\ or \midrule, these would be read as an option.
    return "{}" + plain if plain.startswith(("[", "*", "(")) else plain


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _header(name: str, side: str) -> str:
    parts = list(map(escaped, _wrapped(name, HEADER_WIDTH)))
    if len(parts) < 2:
        return "".join(parts)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}" + r"\\".join(parts) + r"\end{tabular}"


def _cell(cell: Cell) -> str:
    text = escaped(re.sub(r"(?<!e)-", "−", cell.text)).replace(r"$\ddagger$", r"$^\ddagger$")
    if cell.mark == BEST:
        return rf"\textbf{{{text}}}"
    if cell.mark == TIED:
        return text + r"\rlap{$^\dagger$}"
    return text


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)


def _width(parts: list[Layout]) -> int:
    """About how many characters wide these parts are, one under the other."""
    rows = []
    for part in parts:
        names = (_wrapped(name, HEADER_WIDTH) for name in part.names + part.columns)
        rows.append([max(lines, key=len, default="") for lines in names])
        for block in part.blocks:
            rows += [[*line.names, *(cell.text for cell in line.cells)] for line in block]
    return sum(max(map(len, column)) + 2 for column in zip_longest(*rows, fillvalue=""))
