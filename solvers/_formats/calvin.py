"""The links table of CALVIN, the UC Davis model of California's water."""

import csv
import io
import re
from collections.abc import Sequence

import numpy as np

from solvers._arrays import Ints
from solvers._formats.calvin_faults import COLUMNS, EXPECTED, heading_fault, other_file, width_fault
from solvers._formats.fields import bounds, is_number, numbers, require, shown
from solvers._formats.named import FormatError, NamedNetwork
from solvers._network import OUTSIDE, Network

UNBALANCED = ("SOURCE", "SINK")
#: Amplitudes lie between this and its inverse, since bounds are divided by them.
LEAST_AMPLITUDE = 1e-12
_HEADING = re.compile(r"^(?=.*amplitude)(?=.*lower.bound).*", re.MULTILINE | re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def read_calvin(text: str) -> NamedNetwork:
    """The network in a links table, with or without a heading.

    The table's cost and bounds apply to the flow that arrives. A `Network`'s apply to the flow
    sent, which is that over the amplitude.
    """
    heading = _HEADING.search(text, 0, 10_000)
    first = heading or re.search(r"[^\s,;].*", text)
    delimiter = max(",;\t", key=first[0].count) if first else ","
    try:
        columns, lines = _columns(text, delimiter, text.count("\n", 0, heading.start()) if heading else 0)
    except FormatError as error:
        raise FormatError(*(other_file(text) or (error.message, error.line))) from None
    tails, heads, pieces = (list(map(str.strip, column)) for column in columns[:3])
    cost, amplitude, lower, upper = columns[3:] if delimiter == "," else _with_points(columns[3:])
    links = np.array([cell.strip().lower() != "amplitude" for cell in amplitude])
    require(links, lines, lambda _: "this is the heading again, as where two tables were joined; delete this line")
    costs, gain = numbers(cost, lines, "cost"), numbers(amplitude, lines, "amplitude")
    legal = (gain >= LEAST_AMPLITUDE) & (gain <= 1 / LEAST_AMPLITUDE)
    hint = f"it must lie between {LEAST_AMPLITUDE:g} and {1 / LEAST_AMPLITUDE:g}, with 1 for no loss"
    hint += "; to close a link, give it an upper bound of 0"
    require(legal, lines, lambda at: f"the amplitude is {gain[at]:g}; {hint}")
    least, most = bounds(lower, upper, lines)

    names = [name for name in dict.fromkeys(tails + heads) if name not in UNBALANCED]
    if "" in names:
        named = np.array([all(ends) for ends in zip(tails, heads, strict=True)])
        require(named, lines, lambda at: f"{'j' if tails[at] else 'i'} is empty; name both ends of the link")
    number = dict(zip(names, range(len(names)), strict=True)) | dict.fromkeys(UNBALANCED, OUTSIDE)
    tail, head = (np.fromiter(map(number.__getitem__, ends), np.int64, len(ends)) for ends in (tails, heads))
    return NamedNetwork(
        network=Network(np.zeros(len(names)), tail, head, costs * gain, least / gain, most / gain, gain),
        format="CALVIN",
        nodes=names,
        tails=tails,
        heads=heads,
        lines=lines,
        pieces=pieces,
        doubts=(*_repeats(tails, heads, pieces, lines), *_dead_ends(names, tail, head, lines)),
    )


def _columns(text: str, delimiter: str, above: int) -> tuple[list[Sequence[str]], list[int]]:
    """The seven columns in their usual order, and the line of each row. The first `above` lines may be titles."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    cells: list[str] = []
    lines: list[int] = []
    places, width, last = None, len(COLUMNS), 0
    try:
        for row in reader:
            line, last = last + 1, reader.line_num
            if not (row and row[0].strip()) and not "".join(row).strip():
                continue
            if places is None:
                if line <= above and sum(map(bool, row)) < width - 2:
                    continue
                places = _heading(row, line)
                if places:
                    width = max(at for at, cell in enumerate(row, 1) if cell.strip())
                    continue
            is_title = not (len(row) > 1 and row[1]) and not "".join(row[1:]).strip()
            if is_title or (len(row) != width and (len(row) < width or "".join(row[width:]).strip())):
                at_end = last > text.rstrip().count("\n")
                raise FormatError(width_fault(row, width, delimiter, first=not (places or lines), last=at_end), line)
            cells += row[:width]
            lines.append(line)
    except csv.Error as error:
        raise FormatError(f"this line cannot be read ({error}); look for a stray quotation mark", last + 1) from None
    if not lines:
        raise FormatError(
            f"the file {'has a heading but' if places else 'holds'} no links; add a line for each: {EXPECTED}"
        )
    return [cells[place::width] for place in places or range(width)], lines


def _heading(row: list[str], line: int) -> list[int]:
    """Where each column stands, or nothing if this row is a link."""
    names = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in row]
    only_words = sum(map(bool, names)) > 1 and not any(map(is_number, row))
    if not (only_words or set(names[2:]) & set(COLUMNS[3:])):
        return []
    if fault := heading_fault(names, row):
        raise FormatError(fault, line)
    return [names.index(name) for name in COLUMNS]


def _with_points(columns: list[Sequence[str]]) -> list[Sequence[str]]:
    """Decimal commas as points, where the file leaves no doubt that they are decimal."""
    cells = [cell.strip() for column in columns for cell in column]
    if any("." in cell for cell in cells) or all(_THOUSANDS.fullmatch(cell) for cell in cells if "," in cell):
        return columns
    return [[cell.replace(",", ".") for cell in column] for column in columns]


def _repeats(tails: list[str], heads: list[str], pieces: list[str], lines: list[int]) -> list[str]:
    seen: dict[tuple[str, str, str], int] = {}
    for link, line in zip(zip(tails, heads, pieces, strict=True), lines, strict=True):
        if seen.setdefault(link, line) != line:
            return [f"line {line} has the i, j and k of line {seen[link]}; such links are taken to run side by side"]
    return []


def _dead_ends(names: list[str], tail: Ints, head: Ints, lines: list[int]) -> list[str]:
    """A misspelt name makes a node that links only enter or only leave, which stops them without a word."""
    nodes = np.setdiff1d(np.setxor1d(tail, head), OUTSIDE)
    if not nodes.size:
        return []
    line = lines[int(np.argmax((tail == nodes[0]) | (head == nodes[0])))]
    others = f" (and {nodes.size - 1} more like it)" if nodes.size > 1 else ""
    return [
        f"links only enter or only leave {shown(names[nodes[0]])} on line {line}{others}, so they carry nothing; "
        "check its spelling, since only SOURCE and SINK have no balance"
    ]
