"""Fonts that publishers accept, with no change to matplotlib's global settings."""

from functools import cache, partial
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text

_TRUETYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
_FIRST_EAST_ASIAN = "\u2e80"
_EAST_ASIAN_FONTS = (
    "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS", "WenQuanYi Micro Hei",
    "Noto Sans CJK SC", "Noto Sans CJK JP",
)  # fmt: skip


def embed_fonts(figure: Figure) -> Figure:
    """Have this figure saved with TrueType fonts: IEEE and ACM refuse the default, Type 3."""
    vars(figure).setdefault("savefig", partial(_save_with_truetype, figure))
    return figure


def _save_with_truetype(figure: Figure, fname: Any, *rest: Any, **options: Any) -> None:
    # `PdfPages` writes its fonts later, as it closes, and they must be of one type with the pages.
    with matplotlib.rc_context({} if isinstance(fname, PdfPages) else _TRUETYPE):
        type(figure).savefig(figure, fname, *rest, **options)


def add_missing_fonts(artist: Artist) -> None:
    """Add fonts to any text in Chinese, Japanese or Korean, which matplotlib's font lacks."""
    for words in artist.findobj(Text):
        if max(words.get_text(), default="") >= _FIRST_EAST_ASIAN:
            families = [*words.get_fontfamily(), *_installed_east_asian_fonts()]
            words.set_fontfamily(list(dict.fromkeys(families)))


@cache
def _installed_east_asian_fonts() -> list[str]:
    known = set(fontManager.get_font_names())
    return [name for name in _EAST_ASIAN_FONTS if name in known]
