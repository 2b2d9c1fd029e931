"""Telling the user how work goes. Bars are shown only on a terminal."""

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(total: float, unit: str, wanted: bool = True) -> "tqdm[Any]":
    shape = "{percentage:3.0f}%|{bar}| {n:.4g}/{total:.4g} {unit} [{elapsed}<{remaining}]"
    is_hidden = None if wanted else True  # with None, tqdm asks whether it is on a terminal
    return tqdm(total=total, unit=unit, bar_format=shape, leave=False, disable=is_hidden)


def tell(message: str) -> None:
    """A line on stderr, above any bar."""
    tqdm.write(message, file=sys.stderr)
