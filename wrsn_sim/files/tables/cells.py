"""What a cell can be, by its look."""

import re
from typing import Literal

# `#N/A`, `#REF!` and `#####` are what a spreadsheet writes in a cell that failed.
COMMENT = re.compile(r"\s*(?!#N/A|#[A-Z/0]+[!?]|#{3,}[,;\t]\s*[-\d])(?:#+|//+|%+|```) *")
# Loose on purpose: it tells values from words, and `numbers` then reads them strictly.
_NUMBER = re.compile(
    r"[-+−]?[.,]?\d+(?:[.,'\u2019\xa0\u2009\u202f]\d+)*\.?(?:[eE][-+]?\d+)?(?:\s?%)?"
)

_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
DAY = (
    r"\d{1,4}[-/]\d\d?[-/]\d{1,4}|\d{1,4}\.\d\d?\.\d{2,4}|\d{4}[年년] ?\d\d?[月월] ?\d\d?[日일]"
    rf"|(?:[A-Z][a-z]+,? )?(?:\d{{1,4}}[-/ ]{_MONTH}[-/ ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})"
)
YEAR_LAST = (
    rf"\w{{3}} ({_MONTH}) +(\d\d?) (\d\S+(?: [A-Z]{{3,4}})?) (\d{{4}})"  # as `date` prints it
)
_DATE = re.compile(rf"(?:{DAY})(?:[T ,_:-]+\d.*)?|(?:\d{{8}}[T :_]|-?\d+:)\d\d.*|{YEAR_LAST}")

_PART = r"(\d+(?:[.,]\d*)?)"
ANGLE = re.compile(  # hemisphere, sign, degrees, minutes, seconds, hemisphere
    rf"([NSEW]?) ?([-+−]?){_PART}(?:(?: ?(?:[°º˚*:d]|deg) ?| )"
    rf"(?:{_PART}(?:(?: ?['′’´:m] ?| )(?:{_PART} ?(?:[\"″”s]|['′’´]{{2}})?)?)?)?)? ?([NSEW]?)"
)
_SURELY_AN_ANGLE = re.compile(r"[°º˚*′']|[NSEW].*[., ]\d|[., ]\d.*[NSEW]|\dd")  # S12 is a name


def cell_kind(cell: str) -> Literal["number", "date", "angle", "text"]:
    if _DATE.fullmatch(cell):
        return "date"
    if _NUMBER.fullmatch(cell):
        return "number"
    return "angle" if ANGLE.fullmatch(cell) and _SURELY_AN_ANGLE.search(cell) else "text"


def count_numbers(cells: list[str]) -> int:
    return sum(cell_kind(cell) in ("number", "angle") for cell in cells)
