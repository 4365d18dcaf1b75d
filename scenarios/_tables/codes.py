"""Codes for a gap: those that the scenario names, and those that a record betrays."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from scenarios._tables.headings import folded
from scenarios._tables.numbers import Numbers, Style, read_numbers
from scenarios._tables.options import Missing
from scenarios._tables.timeline import Ints
from scenarios._values.horizon import Floats

_CODE_LIKE = re.compile(r"-((\d)\2+|9|10+)(\.[789]+)?")
_MOST_CODES = 3
#: Among other negative numbers, a small one such as -11 may recur by chance.
_SURELY_CODE = -99


def without_codes(numbers: Numbers, cells: np.ndarray, missing: Missing) -> Numbers:
    """The numbers with gaps where the cells hold a code, which may be a number or any other text."""
    if not missing:
        return numbers
    gaps, words = np.zeros(cells.size, dtype=bool), set(map(folded, missing))
    for word in words:
        with suppress(ValueError):
            # Single precision, as in NetCDF, holds -99.9 only roughly.
            gaps |= np.isclose(numbers.values, float(word.replace(",", ".")), rtol=1e-7, atol=0)
    for row in np.flatnonzero(numbers.garbled):
        gaps[row] = folded(str(cells[row])) in words
    return replace(numbers, values=np.where(gaps, np.nan, numbers.values), garbled=numbers.garbled & ~gaps)


def likely_codes(values: Floats, missing: Missing) -> tuple[float, ...]:
    """The record's only negative number if it recurs, or those that look like codes and stand apart from the rest.

    Once the scenario names a code, only a number that looks like another is in doubt.
    """
    if missing == () or (negative := values[values < 0]).size < 2:
        return ()
    found, counts = np.unique(negative, return_counts=True)
    if found.size == negative.size:
        return ()
    if found.size == 1 and missing is None and (values >= 0).any():
        return (float(found[0]),)
    few, lowest = found.size <= _MOST_CODES, found[:_MOST_CODES]
    alike = np.array([bool(_CODE_LIKE.fullmatch(f"{code:.7g}")) for code in lowest])
    if few and alike.all():
        return tuple(found.tolist())
    codes = lowest[alike & (counts[:_MOST_CODES] > 1) & (lowest <= _SURELY_CODE)]
    if not codes.size or not (values[values > 0] % 100).any():  # flows that are rounded to hundreds recur by chance
        return ()
    apart = (np.setdiff1d(found, codes) > codes.max() / 10).all()
    return tuple(codes.tolist()) if few or apart else ()


def stray_values(cells: np.ndarray, style: Style) -> tuple[Ints, bool]:
    """Which of these cells, for days such as 30 February, hold values, and whether a number merely pads them.

    Padding is one number in all of them, or else numbers that are all nines or not above zero.
    """
    values = read_numbers(cells, replace(style, stated=style.mark or ".")).values
    filled = np.flatnonzero(~np.isnan(values))
    found = set(values[filled].tolist())
    coded = all(own <= 0 or re.fullmatch(r"9{3,}(\.9+)?", f"{own:.12g}") for own in found)
    padding = bool(found) and (coded or (len(found) == 1 and filled.size == cells.size))
    return filled[: 0 if padding else None], padding
