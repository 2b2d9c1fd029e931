"""The role of each column of a table: from the user's list, from the header, or by default."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from wrsn_sim.files.tables import names
from wrsn_sim.files.tables.names import Vocabulary
from wrsn_sim.files.tables.rows import Table, cell_kind
from wrsn_sim.files.tables.table import usual_width
from wrsn_sim.support.errors import InputError

_SKIP_WORDS = ("skip", "-", "_", "")


@dataclass(frozen=True)
class Column:
    role: str = "skip"
    unit: str = ""
    stated: bool = False  # the user gave the role, so it is not to be doubted
    scale: float = 1.0

    def __str__(self) -> str:
        return self.role if self.scale == 1 else f"{self.role}_{self.unit.replace(' ', '_')}"


def assign_roles(
    table: Table, vocabulary: Vocabulary, wanted: Sequence[str] | str | None
) -> list[Column]:
    """One `Column` for each column of the table, among them one of the vocabulary's pairs."""
    if wanted is not None:
        words = [
            word.strip() for word in (wanted.split(",") if isinstance(wanted, str) else wanted)
        ]
        columns = _listed(table, vocabulary, words) or _picked(table, vocabulary, words)
    elif table.header:
        columns = _from_header(table, vocabulary)
    elif usual_width(table) == 2:
        columns = [Column(role) for role in vocabulary.pairs[0]]
    else:
        raise _unclear(table, vocabulary, f"it has {usual_width(table)} columns and no header")
    _check_roles(table, vocabulary, columns)
    if ignored := [table.label(at) for at, column in enumerate(columns) if column == Column()]:
        table.notices.append(f"ignored: {', '.join(ignored)}")
    return [_scaled(table, vocabulary, columns, place) for place in range(len(columns))]


def respelt(columns: list[Column], changes: dict[str, str]) -> list[str]:
    """The list that reads the columns as they are now, but for `changes` of role."""
    return [changes.get(column.role, str(column)) for column in columns]


def _from_header(table: Table, vocabulary: Vocabulary) -> list[Column]:
    header = table.header.cells if table.header else []
    columns = [Column(*vocabulary.recognise(name) or ()) for name in header]
    # Several ids are no contradiction, as with `index,sensor_id`: the best name wins.
    ids = [place for place, column in enumerate(columns) if column.role == "id"]
    for place in sorted(ids, key=lambda place: vocabulary.rank(header[place], "id"))[1:]:
        columns[place] = Column()
    return columns


def _stated(word: str, vocabulary: Vocabulary) -> Column | None:
    known = ("skip", "") if word.lower() in _SKIP_WORDS else vocabulary.recognise(word)
    return Column(*known, stated=True) if known else None


def _listed(table: Table, vocabulary: Vocabulary, words: list[str]) -> list[Column]:
    """The columns, if `words` is a role for each in order."""
    columns = [
        column for word in words if "=" not in word and (column := _stated(word, vocabulary))
    ]
    header = _from_header(table, vocabulary)
    if len(columns) != len(words) or len(words) not in (usual_width(table), len(header)):
        return []
    for place, (column, named) in enumerate(zip(columns, header, strict=False)):
        if len(header) == len(words) and "skip" != named.role != column.role != "skip":
            table.notices.append(f"{table.label(place)} is read as {column.role}, as asked")
    if table.header and not vocabulary.count_known(table.header.cells):
        table.notices.append(f"line {table.header.line} is taken as the header")
    return columns


def _picked(table: Table, vocabulary: Vocabulary, words: list[str]) -> list[Column]:
    """The header's columns, amended by words such as `x=east`, or `east` for the next role."""
    header = [name.casefold() for name in table.header.cells] if table.header else []
    own = _from_header(table, vocabulary)
    picks: dict[int, Column | None] = {}
    for word in words:
        role, _, name = (part.strip() for part in word.rpartition("="))
        column = _stated(role or name, vocabulary)
        places = [place for place, cell in enumerate(header) if cell == name.casefold()]
        if column and not role:
            places = places or [at for at, named in enumerate(own) if named.role == column.role]
        if len(places) != 1 or places[0] in picks or (role and not column):
            raise _unclear(table, vocabulary, _misfit(table, word, words, bool(column)))
        picks[places[0]] = column
    taken = {column.role for column in picks.values() if column}
    pair = max(vocabulary.pairs, key=lambda pair: len(taken & set(pair)))
    free = [role for role in pair if role not in taken]
    unnamed = [place for place, column in picks.items() if column is None]
    if unnamed and len(unnamed) != len(free):
        raise _unclear(table, vocabulary, f"{','.join(words)!r} does not say which is which")
    picks |= {place: Column(role) for place, role in zip(unnamed, free, strict=False)}
    taken |= {role for other in vocabulary.pairs if other != pair for role in other}
    taken |= set(free[: len(unnamed)])
    kept = [Column() if column.role in taken else column for column in own]
    return [picks.get(place) or column for place, column in enumerate(kept)]


def _misfit(table: Table, word: str, words: list[str], is_role: bool) -> str:
    if is_role and "=" not in word:
        return f"it has {usual_width(table)} columns, but {','.join(words)!r} lists {len(words)}"
    return f"{word!r} does not match a role, or the name of one column in the header"


def _check_roles(table: Table, vocabulary: Vocabulary, columns: list[Column]) -> None:
    roles = [column.role for column in columns]
    if table.header and len(roles) < usual_width(table):
        problem = f"the header has {len(roles)} names, but the rows {usual_width(table)} cells"
        raise _unclear(table, vocabulary, problem)
    for place, role in enumerate(roles):
        if role != "skip" and role in roles[:place]:
            once = [
                "skip" if own in roles[:at] else str(columns[at]) for at, own in enumerate(roles)
            ]
            raise table.fault(
                f"this is a second column for {role}. To use the first, give "
                f"{vocabulary.mend(once)}.",
                column=place,
            )
    pairs = [pair for pair in vocabulary.pairs if set(pair) <= set(roles)]
    if not pairs:
        needed = ", or ".join(" and ".join(pair) for pair in vocabulary.pairs)
        given = f"the header {','.join(table.header.cells)!r}" if table.header else "the list"
        raise _unclear(table, vocabulary, f"{given} does not say which columns are {needed}")
    if len(pairs) > 1:
        first, second = (respelt(columns, dict.fromkeys(pair, "skip")) for pair in pairs[::-1])
        raise table.fault(
            f"it has both {','.join(pairs[0])} and {','.join(pairs[1])}. Choose one: "
            f"{vocabulary.mend(first)}, or {vocabulary.mend(second)}."
        )


def _scaled(table: Table, vocabulary: Vocabulary, columns: list[Column], place: int) -> Column:
    column = columns[place]
    if column.role == "skip":
        return column
    kind = vocabulary.roles[column.role].kind
    # A role given without a unit does not undo the header's.
    aligned = table.header and len(table.header.cells) == len(columns)
    unit = column.unit or (names.stated_unit(table.name(place), kind) if aligned else "")
    try:
        return replace(column, unit=unit, scale=names.scale(unit, kind))
    except ValueError as error:
        raise table.fault(
            f"{error}. Convert the column, or give its role with the right unit, as in x_km or "
            "drain_mW. To ignore a column that is not needed, give it the role skip: "
            f"{vocabulary.mend(_as_written(columns, place))}.",
            column=place,
        ) from None


def _as_written(columns: list[Column], skipped: int) -> Iterable[str]:
    return ("skip" if place == skipped else column.role for place, column in enumerate(columns))


def _unclear(table: Table, vocabulary: Vocabulary, problem: str) -> InputError:
    examples = ", or ".join(map(vocabulary.mend, _likely_lists(table, vocabulary)))
    return table.fault(
        f"{problem}. Give the role of each column in order, such as {examples}. "
        f"The roles are {', '.join(vocabulary.roles)} and skip."
    )


def _likely_lists(table: Table, vocabulary: Vocabulary) -> list[list[str]]:
    """Lists that fit the table: the pair in each of the first two places where it can be."""
    width = usual_width(table)
    cells = next(row.cells for row in reversed(table.rows) if len(row.cells) == width)
    valued = [place for place, cell in enumerate(cells) if cell_kind(cell) != "text"]
    lists = []
    for places in list(pairwise(valued))[:2]:
        roles = dict(zip(places, vocabulary.pairs[0], strict=True))
        if "id" in vocabulary.roles:
            roles.setdefault(0, "id")
        lists.append([roles.get(place, "skip") for place in range(width)])
    return lists or [list(vocabulary.pairs[0])]
