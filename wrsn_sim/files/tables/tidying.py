"""The rows of data, told apart from titles, comments, header and count."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from wrsn_sim.files.tables.cells import COMMENT, cell_kind, count_numbers
from wrsn_sim.files.tables.names import Vocabulary, is_unit
from wrsn_sim.files.tables.rows import SAMPLE, Row, Table, first_few, quoted


def tidied(table: Table, vocabulary: Vocabulary) -> Table:
    """The same table, changed so that its rows hold only data."""
    comments = _take_comments(table)
    _take_head(table, vocabulary)
    named = len(table.header.cells) if table.header else 0
    rows = [*table.rows, table.header] if table.header else table.rows
    places = sorted({place for row in rows for place, cell in enumerate(row.cells) if cell})
    _drop_blank_columns(rows, places, named)
    table.header = table.header or _commented_header(table, comments, vocabulary)
    width = table.width
    as_split = table.later_rows
    hidden = [str(row.line) for row in comments if _is_data(row, width)]
    if hidden:
        table.notices.append(f"rows that are commented out are skipped: line {first_few(hidden)}")
    fractions = _fraction_places(table)
    _join_fractions(table, fractions)
    if fractions:
        table.notices.append("commas are taken both as decimal marks and as separators")

    def later_rows() -> Iterator[list[Row]]:
        for rows in as_split():
            block = Table(table.path, rows, table.separator)
            _take_comments(block)
            _drop_blank_columns(block.rows, places, named)
            _join_fractions(block, fractions)
            yield block.rows

    table.later_rows = later_rows
    table.places = [] if fractions else places
    return table


def _take_comments(table: Table) -> list[Row]:
    """Leave only the rows with content, and return the comments without their marks."""
    rows = []
    comments = []
    for row in table.rows:
        if not row.cells:
            continue
        if row.cells[0][:1].isdecimal():  # a quick way out for most rows
            rows.append(row)
        elif mark := COMMENT.match((table.separator or ",").join(row.cells)):
            first = row.cells[0][mark.end() :]
            kept = [first] if first or table.separator != " " else []
            comments.append(Row(row.line, kept + row.cells[1:]))
        elif any(row.cells):
            rows.append(row)
    table.rows = rows
    return comments


def _take_head(table: Table, vocabulary: Vocabulary) -> None:
    """Take the header, the count and any titles off the top of the rows."""
    if "x" in vocabulary.roles and len(table.rows) > 1 and _are_column_numbers(*table.rows[:2]):
        table.header = table.rows.pop(0)
        return
    above = table.rows[: _first_typical_row(table)]
    width = len(table.rows[len(above)].cells)
    table.header = _find_header(above, width, vocabulary, table.separator != " ")
    taken = 0
    for row in above:
        if row is table.header:
            pass
        elif table.header and row.line > table.header.line:
            if not _is_units(row):
                break
            table.header = _with_units(table.header, row)
        elif row.cells[0].isdecimal() and not any(row.cells[1:]) and not table.count:
            table.count = Row(row.line, row.cells[:1])
            table.notices.append(f"line {row.line} is taken as the count of the rows")
        elif not table.header and _is_data(row, width):
            break  # a row with a bad cell must not pass for a title
        else:
            table.notices.append(f"line {row.line} is skipped as a title: {quoted(row)}")
        taken += 1
    del table.rows[:taken]


def _are_column_numbers(first: Row, second: Row) -> bool:
    """Whether `first` is `0,1`, as pandas heads an array, above numbers that have decimals."""
    cells = first.cells[1:] if first.cells[0] == "" else first.cells  # the index has no name
    if len(cells) < 2 or cells != list(map(str, range(len(cells)))):
        return False
    below = second.cells[-len(cells) :]
    return count_numbers(second.cells) > 0 and all("." in cell for cell in below)


def _first_typical_row(table: Table) -> int:
    """The index of the first row that has its numbers where most rows do."""
    shapes = [tuple(map(cell_kind, row.cells)) for row in table.rows[:SAMPLE]]
    usual = Counter(shape for shape in reversed(shapes) if "number" in shape and len(shape) > 1)
    usual += Counter(shape for shape in shapes if shape.count("angle") + shape.count("date") > 1)
    if not usual:
        found = f"it begins {quoted(table.rows[0])}, and" if table.rows else "it is empty, or"
        raise table.fault(
            f"{found} has no rows of numbers. Give a line for each row, with plain numbers "
            "between commas, semicolons, tabs or spaces, and no # before it."
        )
    return shapes.index(usual.most_common(1)[0][0])


def _find_header(
    above: list[Row], width: int, vocabulary: Vocabulary, is_split_by_marks: bool
) -> Row | None:
    """The last row with known names; failing that, the last row of words as wide as the data."""
    known = [row for row in above if vocabulary.count_known(row.cells) > 1]
    wide_enough = [row for row in above if len(row.cells) >= width]
    worded = [row for row in wide_enough if not any(row.cells[width:]) and _is_words(row)]
    with_units = [row for row, below in pairwise(worded) if _is_units(below) and not _is_units(row)]
    headers = known or with_units or [row for row in worded if not _is_units(row)] or worded
    if not headers and is_split_by_marks:  # too short to fit, and so too doubtful to skip
        headers = [row for row in above[-1:] if 1 < len(row.cells) < width and _is_words(row)]
    if not headers:
        return None
    earlier = above[: above.index(headers[-1])]
    return None if any(count_numbers(row.cells) == width for row in earlier) else headers[-1]


def _is_data(row: Row, width: int) -> bool:
    """Whether a row is as wide as the data and holds a number, or is mostly numbers."""
    words = re.findall(r"[^\s,;|]+", " ".join(row.cells))
    if sum(map(bool, row.cells)) > 1 and len(row.cells) == width and count_numbers(row.cells):
        return True
    return 2 * count_numbers(words) >= len(words) > 0


def _is_words(row: Row) -> bool:
    return sum(map(bool, row.cells)) > 1 and not count_numbers(row.cells)


def _is_units(row: Row) -> bool:
    return not count_numbers(row.cells) and any(map(is_unit, row.cells))


def _with_units(header: Row, units: Row) -> Row:
    """The header with each unit from the row below it, as in `x (km)`."""
    bare = [unit.strip("()[]- ") for unit in units.cells]
    bare += [""] * (len(header.cells) - len(bare))
    names = []
    for name, unit in zip(header.cells, bare, strict=False):
        stem = name.removesuffix(f"_{unit}")
        names.append(f"{stem} ({unit})" if unit else name)
    return Row(header.line, names)


def _drop_blank_columns(rows: list[Row], places: list[int], named: int) -> None:
    """Keep the cells at `places`. Any other filled cell beyond the header goes to the end."""
    if places[-1] == len(places) - 1 and all(len(cells) <= len(places) for _, cells in rows):
        return
    kept = set(places)
    for _, cells in rows:
        stray = [
            cell for place, cell in enumerate(cells[named:], named) if cell and place not in kept
        ]
        cells[:] = [cells[place] for place in places if place < len(cells)] + stray


def _fraction_places(table: Table) -> list[int]:
    """The cells that are the second halves of numbers, in a CSV that has decimal commas.

    A whole number is never written as 050. If such cells account for all that the header lacks,
    there is only one way to read the rows.
    """
    width = table.width
    names = len(table.header.cells) if table.header else 0
    if table.separator != "," or not 0 < names < width <= 2 * names:
        return []
    columns = [table.cells(place) for place in range(width)]
    possible = [
        place
        for place in range(1, width)
        if all(map(str.isdecimal, columns[place]))
        and all(re.fullmatch(r"[-+]?\d+", cell) for cell in columns[place - 1])
    ]
    sure = {at for at in possible if any(cell[0] == "0" and cell != "0" for cell in columns[at])}
    all_odd = set(range(1, width, 2))
    are_all_split = width == 2 * names and sure and sure <= all_odd <= set(possible)
    found = all_odd if are_all_split else sure
    is_whole = len(found) == width - names and not any(at + 1 in found for at in found)
    return sorted(found, reverse=True) if is_whole else []


def _join_fractions(table: Table, fractions: list[int]) -> None:
    for place in fractions:
        for _, cells in table.rows:
            cells[place - 1 : place + 1] = [".".join(cells[place - 1 : place + 1])]


def _commented_header(table: Table, comments: list[Row], vocabulary: Vocabulary) -> Row | None:
    """A comment above the data that names every column, as NumPy and gnuplot write headers."""
    width = table.width
    for line, cells in reversed([row for row in comments if row.line < table.rows[0].line]):
        after_colon = " ".join(cells).rpartition(":")[2]
        for names in (cells, re.findall(r"[^\s,;]+", after_colon)):
            filled = sum(map(bool, names))
            if len(names) == width and filled > 1 and vocabulary.count_known(names) == filled:
                return Row(line, names)
    return None
