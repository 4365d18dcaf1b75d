"""What headings say: the names of columns, their units, and which of them hold data."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from scenarios._document.problems import Invalid, nearest
from scenarios._tables.encoding import western
from scenarios._tables.grid import as_text
from scenarios._values.units import AMOUNT, Kind, Unit, find_level, find_unit

_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,40})[)\]]")
_IN_TITLE = re.compile(r"\b(?:in|units?:?)[ ,;]+([^\s,;()]{1,20}(?: feet)?(?: per \w+)?)", re.IGNORECASE)
_MULTIPLES = {
    re.compile(rf"(?i)x? ?(?:{words})[ x*·]*(?:of )?(.+)"): times
    for words, times in ((r"1,?000|10\^?[3³]|1e3|thousands?", 1e3), (r"10\^?[6⁶]|1e6|millions?", 1e6))
}
_CODE_PAGES = (*(f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950, 850)), "mac_roman")


@dataclass(frozen=True, eq=False)
class Column:
    """`name` is its usual heading, or its position if it has none. `labels` holds every heading over it.

    `minor` holds labels from rows that head only some columns. `problem` says why it must not be read.
    `place` counts the file's columns from 0. It `is_key` if its values have chosen the rows.
    """

    name: str
    labels: tuple[str, ...]
    cells: np.ndarray
    is_data: bool = True
    minor: tuple[str, ...] = ()
    problem: str = ""
    place: int = -1
    is_key: bool = False

    @cached_property
    def distinct(self) -> tuple[list[str], np.ndarray]:
        """The different cells, in the order of the file, and which of them each row has."""
        found: dict[str, int] = {}
        rows = np.array([found.setdefault(cell, len(found)) for cell in as_text(self.cells).tolist()], dtype=np.intp)
        return list(found), rows

    def of_rows(self, rows: np.ndarray, *, is_key: bool = False) -> "Column":
        cells = self.cells[rows] if self.cells.size else self.cells
        return replace(self, cells=cells, is_data=self.is_data and not is_key, is_key=is_key)


def folded(text: str) -> str:
    """Text without its case and padding."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _bare(text: str) -> str:
    """A heading without its unit, footnote marks or leading zeros, which a spreadsheet drops."""
    words = " ".join(_BRACKETS.sub(" ", folded(text)).replace("_", " ").split()).rstrip("*^ ").strip("'‘’“”")
    return words.lstrip("0") if words.isdigit() else words


def spellings_of(wanted: str, legacy: bool) -> list[str]:
    """How a name may appear in a file. `legacy` is set where that is in an unnamed code page."""
    spellings = [wanted]
    for page in _CODE_PAGES if legacy and not wanted.isascii() else ():
        for case in (wanted, wanted.lower(), wanted.upper(), wanted.capitalize(), wanted.title()):
            with suppress(UnicodeError):
                spellings.append(western(case.encode(page)))
    return spellings


def matching(columns: Sequence[Column], wanted: str, legacy: bool) -> list[Column]:
    """The columns that a name matches most closely."""
    spellings = spellings_of(wanted, legacy)
    forms: tuple[Callable[[str], str], ...] = (str.strip, folded, _bare)
    for minor, form in product((False, True), forms):
        # A unit that was asked for must be there: 'Flow (cfs)' is not 'Flow (m3/s)'.
        keys = {form(own) for own in spellings if form is not _bare or not _BRACKETS.search(own)} - {""}
        labelled = ((column, column.minor if minor else (column.name, *column.labels)) for column in columns)
        if found := [column for column, labels in labelled if not keys.isdisjoint(map(form, labels))]:
            return found
    return []


def only_match(columns: Sequence[Column], wanted: str, legacy: bool, key: str) -> Column:
    """The one column that the setting `key` names."""
    found = matching(columns, wanted, legacy)
    if len(found) != 1:
        hint = "rename all but one" if found else nearest(wanted, (column.name for column in columns))
        raise Invalid(f"has {len(found) or 'no'} column{'s' * bool(found)} '{wanted}' for '{key}'; {hint}")
    return found[0]


def data_names(columns: Sequence[Column]) -> tuple[str, ...]:
    """For each data column, a name that picks it alone if it has one."""
    uses = Counter(label for column in columns for label in {column.name, *column.labels})
    return tuple(
        next((label for label in (column.name, *column.labels) if uses[label] == 1), column.name)
        for column in columns
        if column.is_data
    )


def choose(columns: Sequence[Column], names: Sequence[str], wanted: str | None, legacy: bool) -> Column:
    """The column that a name picks, or without a name the only one that holds data."""
    data = [column for column in columns if column.is_data]
    if wanted is None:
        if len(data) == 1:
            return data[0]
        if not data:
            raise Invalid("has dates but no column of numbers; check its delimiter, and that numbers stand alone")
        raise Invalid(f"has several columns; add 'column:' and {nearest('', names)}")
    found = matching(columns, wanted, legacy)
    if not found:
        raise Invalid(f"has no column '{wanted}'; {nearest(wanted, names)}")
    if len(found) > 1:
        named = dict(zip(data, names, strict=True))
        others = [named[column] for column in found if named.get(column, wanted) != wanted]
        hint = nearest("", others) if others else "rename all but one"
        raise Invalid(f"has {len(found)} columns headed '{wanted}'; {hint}")
    return found[0]


def _unit_named(text: str) -> Unit | None:
    """Headings also name multiples, as in `1000 AF` and `10^6 m3`."""
    for pattern, times in _MULTIPLES.items():
        if (match := pattern.fullmatch(text)) and (unit := find_unit(match[1])):
            return replace(unit, size=times * unit.size)
    return find_unit(text)


def units_in(heading: str, kind: Kind) -> Iterator[tuple[str, Unit]]:
    """The unit that a heading names: in brackets, as the whole of it, or at its end as in `FNF_AF`."""
    if kind == "level":
        # A level's heading often goes on to name its datum, as in `Elevation (ft NGVD29)`.
        words = re.findall(r"[^\W_]+", heading[:200])
        if levels := [(word, unit) for word in words if (unit := find_level(word))]:
            yield from levels
            return
    bracketed = [(text, unit) for text in _BRACKETS.findall(heading) if (unit := _unit_named(text))]
    if bracketed:
        yield from bracketed
        return
    # Outside brackets a short word may be anything, so it counts only if it suits the setting.
    suitable = {kind, AMOUNT.get(kind)} | ({"flow", "volume"} if kind in ("flow", "volume") else set())
    words = re.split(r"[\s_,.]+", _BRACKETS.sub(" ", heading[-60:]).strip())
    if len(words) == 1 and words[0].lower() == "dam3":
        return  # Alone, this is the third dam far more often than the cubic decametre.
    for count in range(min(len(words), 5), 0, -1):
        tail = words[-count:]
        for text in (" ".join(tail), " ".join(tail[:-1]) + "/" + tail[-1]):
            unit = _unit_named(text) if len(text) > 1 and text.lower() != "in" else None
            if unit and unit.kind in suitable:
                yield text, unit
                return


def units_of_titles(titles: Sequence[str]) -> tuple[str, ...]:
    """What may be units in the lines above a table, as in `Flow in cfs` or `Units: AF`."""
    found = [text.rstrip(".") for title in titles for rule in (_BRACKETS, _IN_TITLE) for text in rule.findall(title)]
    return tuple(dict.fromkeys(text for text in found if _unit_named(text)))
