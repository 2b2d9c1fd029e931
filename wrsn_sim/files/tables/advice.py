"""Advice on columns that has been tried: a list of roles is offered only with what it gives."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Generic, TypeVar

from wrsn_sim.files.tables.names import Vocabulary
from wrsn_sim.files.tables.rows import Table
from wrsn_sim.support.errors import InputError

Result = TypeVar("Result")
Words = Sequence[str] | str | None

MOST_TRIED, MOST_OFFERED = 12, 3
WIDE = 12  # columns; beyond this, a list names only those that it uses


class Unclear(InputError):
    """A fault that other roles may mend. With no `lists`, the reader's guesses are tried."""

    def __init__(self, fault: object, lists: list[list[str]] | None = None) -> None:
        super().__init__(str(fault))
        self.lists = lists


@dataclass(frozen=True)
class Reader(Generic[Result]):
    vocabulary: Vocabulary
    interpret: Callable[[Table, Sequence[str] | None], Result]
    guess: Callable[[Table], Iterable[list[str]]]  # lists of roles, the likeliest first
    describe: Callable[[Result], str | None]  # None for a result that is not sensible
    _faults: list[str] = field(default_factory=list)  # of the lists that were tried

    def read(self, table: Table, wanted: Words) -> Result:
        words = wanted.split(",") if isinstance(wanted, str) else wanted
        try:
            return self.interpret(table.copy(), words and [word.strip() for word in words])
        except Unclear as unclear:
            raise InputError(f"{unclear} {self._advice(table, unclear)}".rstrip()) from None

    def _advice(self, table: Table, unclear: Unclear) -> str:
        lists = self._guesses(table) if unclear.lists is None else unclear.lists
        offers = [
            f"\n  as {','.join(words)}: {gives}. For that, give "
            f"{self.vocabulary.option('columns', words)}"
            for words, gives in islice(self._sensible(table, lists), MOST_OFFERED)
        ]
        roles = ", ".join(self.vocabulary.roles)
        if offers:
            return (
                f"It can be read{''.join(offers)}\nCheck that this is what you expect. A list "
                f"gives each column one of the roles {roles} or skip, perhaps with a unit, as in "
                f"{self.vocabulary.examples}."
            )
        if unclear.lists is not None:
            return "" if not self._faults else f"There is also this: {self._faults[0]}"
        if self._faults:
            return f"The likeliest way to read it fails: {self._faults[0]}"
        return f"No choice of its columns gives a sensible result. {self.vocabulary.plain_form}"

    def _guesses(self, table: Table) -> Iterable[list[str]]:
        if table.header and not table.header_fits:
            # Its units would be lost, or the cells may be the halves of numbers.
            words = " ".join(table.header.cells)
            if re.search(r"(?<![a-zA-Z])([kcm]m|[kmuµμn][WJAs]|ft|min|h)\b|%", words):
                return []
            if _may_have_decimal_commas(table):
                self._faults.append(
                    "if its numbers have decimal commas, they cannot be told from the commas "
                    "between cells. Save it with semicolons between the cells, or else give the "
                    "header a name for each cell."
                )
                return []
        return self.guess(table)

    def _sensible(
        self, table: Table, lists: Iterable[list[str]]
    ) -> Iterator[tuple[list[str], str]]:
        waiting, tried = list(islice(lists, MOST_TRIED)), set[tuple[str, ...]]()
        while waiting and len(tried) < MOST_TRIED:
            if tuple(words := waiting.pop(0)) in tried:
                continue
            tried.add(tuple(words))
            try:
                gives = self.describe(self.interpret(table.copy(), words))
            except Unclear as further:
                waiting[:0] = (further.lists or [])[:MOST_OFFERED]
            except InputError as error:
                self._faults.append(f"as {','.join(words):.100}, {error}")
            else:
                if gives:
                    yield _shortened(table, words, self.vocabulary), gives


def _may_have_decimal_commas(table: Table) -> bool:
    whole = [all(map(str.isdecimal, table.cells(place))) for place in range(1, table.width)]
    lacking = table.width - len(table.header.cells) if table.header else 0
    has_points = any("." in cell for cell in table.rows[-1].cells)
    return table.separator == "," and 0 < lacking <= sum(whole) and not has_points


def _shortened(table: Table, words: list[str], vocabulary: Vocabulary) -> list[str]:
    """As `lat=Latitud,lon=Longitud`, if that is the same and needs no quotes."""
    header = [table.name(place).casefold() for place in range(len(words))]
    picks = {table.name(at): word for at, word in enumerate(words) if word != "skip"}
    skipped = [name for name, word in zip(header, words, strict=True) if word == "skip"]
    are_plain = all(name.isidentifier() and header.count(name.casefold()) == 1 for name in picks)
    if (
        len(words) > WIDE
        and table.header_fits
        and are_plain
        and not vocabulary.count_known(skipped)
    ):
        return [f"{word}={name}" for name, word in picks.items()]
    return words
