"""Numbers as tables write them: either decimal mark, thousands separators, and signs of a missing value."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scenarios._document.problems import Invalid
from scenarios._values.horizon import Floats

_CODES = (-999, -9999, -99999, -999999, -999.9, -999.99, -999.999, -9999.9, -9999.99)
#: Climate models and NetCDF mark missing values with 1e20 and more.
_HUGE = 9.99e19
_SPACERS = " '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_ONES = str.maketrans("23456789", "1" * 8)
_COMMAS = "commas are read as decimal marks"
_SIGNS = "\N{MINUS SIGN}\N{EN DASH}"
_INFINITY = re.compile(rf"[-+{_SIGNS}]?(?:inf|infinity|\N{{INFINITY}})", re.ASCII | re.IGNORECASE)


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:(?:[{other}]\d{{3}})+|(?:[{_SPACERS}]\d{{3}})+)|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    )
    digits = rf"(?:\d++|{grouped})(?:[{mark}]\d*+)?|[{mark}]\d++"
    return re.compile(rf"[-+{_SIGNS}]?(?:{digits})(?:[eE][-+]?\d++|[dD][-+]\d++)?", re.ASCII)


_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    mark: str.maketrans(
        {**dict.fromkeys(_SPACERS + other), **dict.fromkeys(_SIGNS, "-"), mark: ".", "d": "e", "D": "e"}
    )
    for mark, other in (".,", ",.")
}


class Typed(str):
    """A cell that held a true number or date, written out with a decimal point or in ISO form."""

    __slots__ = ()


@dataclass(frozen=True)
class Style:
    """What a table says of its decimal mark: the one `stated` in the scenario or `seen` in its cells.

    It is `padded` if spaces line its numbers up, as programs do that print a fixed number of decimals.
    """

    stated: str | None = None
    seen: str | None = None
    delimiter: str = ""
    dotted_dates: bool = False
    padded: bool = False

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is known before any column is read."""
        return self.stated or self.seen or ("." if self.delimiter == "," else None)


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column's values, NaN where missing or `garbled`. `coded` counts the numbers that were taken for gaps."""

    values: Floats
    garbled: NDArray[np.bool_]
    warning: str = ""
    guess: str = ""
    coded: int = 0


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(_WITH["."].fullmatch(cell) or _WITH[","].fullmatch(cell))


def is_infinity(cell: str) -> bool:
    """Whether the cell spells infinity. That may mean "no limit", so it is never taken for a gap and filled."""
    return bool(_INFINITY.fullmatch(cell))


def _marks(cell: str) -> str:
    """The decimal marks with which a cell that has a point or a comma is a number."""
    if isinstance(cell, Typed) or ("." not in cell and "," not in cell):
        return ""
    return "".join(mark for mark, pattern in _WITH.items() if pattern.fullmatch(cell))


def mark_seen(cells: list[str]) -> str | None:
    """The decimal mark, if some cells show it and none shows the other."""
    shapes, _ = _shapes([cell for cell in cells if not isinstance(cell, Typed)])
    marks = set(map(_marks, shapes)) & set(_WITH)
    return marks.pop() if len(marks) == 1 else None


def read_numbers(cells: np.ndarray, style: Style) -> Numbers:
    """The numbers in a column. Infinity is garbled, as is text with digits that is no number; other text is missing."""
    guess, warning = _COMMAS * (style.seen == "," and not style.stated), ""
    if cells.dtype != object:
        values, garbled = cells.astype(float), np.isinf(cells)
    else:
        values, garbled, guess, warning = _from_text(cells, style)
    # Single precision, as in NetCDF, holds -999.9 only roughly.
    coded = values < -998
    if coded.any():
        coded[coded] = np.isclose(values[coded, None], _CODES, rtol=1e-7, atol=0).any(axis=1)
    coded |= np.abs(values) > _HUGE
    values[coded] = np.nan
    return Numbers(values, garbled, warning, guess, int((coded & ~garbled).sum()))


def _from_text(cells: np.ndarray, style: Style) -> tuple[Floats, NDArray[np.bool_], str, str]:
    """The values, which are garbled, any guess and warning. Cells that differ only in digits are judged once."""
    values = np.full(cells.size, np.nan)
    shapes, shape_of = _shapes(cells.tolist())
    marks = np.array([_marks(shape) for shape in shapes], dtype="U2")
    each = marks[shape_of]
    mark, warning = _mark(cells, each, style)
    at_odds = not style.stated and "." in each and "," in each
    typed, written, spoilt = np.zeros((3, len(shapes)), dtype=bool)
    for at, shape in enumerate(shapes):
        if isinstance(shape, Typed) and _WITH["."].fullmatch(shape):
            typed[at] = True
        elif _WITH[mark].fullmatch(shape) and not (at_odds and len(marks[at]) == 2):
            written[at] = True
        else:
            spoilt[at] = is_infinity(shape) or (any(map(str.isnumeric, shape)) and not shape.startswith("#DIV"))
    for rows, signs in (typed[shape_of], _PLAIN["."]), (written[shape_of], _PLAIN[mark]):
        values[rows] = np.fromiter(map(float, "\n".join(cells[rows].tolist()).translate(signs).split()), float)
    unclear = cells[each == ".,"][:1].tolist() if not (each == mark).any() else []
    guess = f"'{unclear[0]}' is read as {unclear[0].translate(_PLAIN[mark])}" if unclear else _COMMAS * (mark == ",")
    return values, spoilt[shape_of] | np.isinf(values), guess * (not style.stated), warning


def _shapes(cells: list[str]) -> tuple[list[str], NDArray[np.intp]]:
    """The different shapes of the cells, with 1 for every digit but 0, and which of them each cell has."""
    shapes = "\n".join(cells).translate(_ONES).split("\n")
    if len(shapes) != len(cells):
        shapes = [cell.translate(_ONES) for cell in cells]
    numbers = {shape: at for at, shape in enumerate(dict.fromkeys(shapes))}
    shape_of = np.fromiter(map(numbers.__getitem__, shapes), np.intp, len(cells))
    if Typed not in set(map(type, cells)):
        return list(numbers), shape_of
    return [*numbers, *map(Typed, numbers)], shape_of + len(numbers) * np.array([type(cell) is Typed for cell in cells])


def _mark(cells: np.ndarray, marks: NDArray[np.str_], style: Style) -> tuple[str, str]:
    """The column's decimal mark, and a warning if only custom speaks for it."""
    counts = {mark: np.count_nonzero(marks == mark) for mark in _WITH}
    if style.stated:
        return style.stated, ""
    if counts["."] or counts[","]:
        return "." if counts["."] >= counts[","] else ",", ""
    unclear = cells[marks != ""].tolist()
    if style.seen or not unclear:
        return style.seen or ".", ""
    example, signs = unclear[0], {cell[-4] for cell in unclear}
    # Fixed decimals would show in every cell, so a whole number among them suggests thousands.
    uniform = not any(is_number(cell) and cell not in ("0", "-999", "-9999") for cell in set(cells) - set(unclear))
    hint = "add 'decimal: point' or 'decimal: comma'"
    if signs == {"."} and (
        style.delimiter in (",", "") or (uniform and style.delimiter != ";" and not style.dotted_dates)
    ):
        return ".", ""
    if signs == {"."} and uniform and style.padded and not style.dotted_dates:
        return ".", f"'{example}' is read with three decimals, as its column is padded; to make sure, {hint}"
    if signs == {","} and (style.delimiter == "," or (uniform and style.delimiter == ";")):
        mark = "." if style.delimiter == "," else ","
        return mark, f"'{example}' is read as {example.translate(_PLAIN[mark])}; to make sure, {hint}"
    raise Invalid(f"'{example}' could have decimals or thousands; name the decimal mark: {hint}")
