"""Text files as grids: their encoding, line ends, delimiter and quotes."""

import codecs
import csv
import io
import os
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from scenarios._problems import Invalid
from scenarios._tables.date_cells import month_named, written_date
from scenarios._tables.grid import Grid, Row, cell_text, transposed
from scenarios._tables.numbers import is_number

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)}
#: Among equals the first wins, since a comma or a space may be part of a number.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_TOKEN = re.compile(r'"[^"]*"|[^ \t]+')
#: A quoted cell may run over so many lines, as a wrapped heading does.
_LONGEST_CELL = 8
#: A large table is parsed on several threads, in parts of about so many cells.
_PART = 1_000_000


def western(content: bytes) -> str:
    """Bytes as Windows shows them in western Europe. No byte is lost, so other code pages can be compared with it."""
    return content.decode("latin-1").translate(_WESTERN)


def _decode(content: bytes) -> tuple[str, bool]:
    """The text, and whether it is in an unnamed code page."""
    encoding = next((name for mark, name in _MARKED if content.startswith(mark)), None)
    even, odd, pairs = content[:2000:2].count(0), content[1:2000:2].count(0), len(content[:2000]) / 2
    if encoding is None and max(even, odd) > pairs / 2 > 4 * min(even, odd):
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    binary = Invalid("is not a text file, an xlsx workbook or NetCDF, or is damaged; save it again as CSV")
    if encoding is None and 0 in content[:2000].rstrip(b"\0") + content[:1]:
        raise binary
    try:
        text, legacy = content.decode(encoding or "utf-8"), False
    except UnicodeDecodeError:
        if encoding:
            raise binary from None
        text, legacy = western(content.removeprefix(codecs.BOM_UTF8)), True
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise binary
    if not text.isascii():
        text = text.replace("\ufeff", "").replace("\N{ZERO WIDTH SPACE}", "")
    return text, legacy


def read_text(content: bytes) -> Grid:
    """The grid in a text file."""
    text, legacy = _decode(content)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n")
    delimiter = _delimiter(lines)
    quoted = '"' in text
    if quoted and delimiter != " ":
        _join_quoted(lines, delimiter)
    grid = (Spaced if delimiter == " " else Delimited)(lines, delimiter, quoted)
    grid.legacy = legacy
    return grid


def _split(line: str, delimiter: str) -> Row:
    if delimiter == " ":
        plain = line.isascii() and '"' not in line  # other spaces than these group thousands
        return line.split() if plain else [token.strip('"') for token in _TOKEN.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line.strip()]


def _is_comment(line: str) -> bool:
    return line[:1] in '# "' and line[:20].lstrip(' "').startswith("#")


def _delimiter(lines: list[str]) -> str:
    """Each line votes for the delimiter that leaves most of its digits in cells that are dates or numbers."""
    sample = [line for line in lines if line and not _is_comment(line)]
    votes: Counter[str] = Counter()
    for line in map(_start, sample[:: 1 + len(sample) // 100]):
        scores = {delimiter: _clean_digits(line, delimiter) for delimiter in _DELIMITERS}
        best = max(scores, key=scores.__getitem__)
        # Spaces split titles and notes too, which have words.
        prose = best == " " and sum(word.isalpha() and not month_named(word) for word in line.split()) > 0
        votes[best] += scores[best] * (1 if prose else 10)
    return max(_DELIMITERS, key=votes.__getitem__) if votes.total() else ","


def _start(line: str) -> str:
    """Enough of a line to judge it by, without half a cell at its end."""
    if len(line) <= 160:
        return line
    cut = max(line.rfind(delimiter, 100, 160) for delimiter in "\t;|")
    return line[: cut if cut > 0 else 160]


def _clean_digits(line: str, delimiter: str) -> int:
    cells = _split(line, delimiter) if delimiter in line else []
    if len(cells) < 2:
        return 0
    clean = [cell for cell in cells if is_number(cell) or written_date(cell)]
    digits = sum(sum(map(str.isdigit, cell)) for cell in clean)
    # Cut at its commas, '1967 May 3,50' seems to start with a date, and '1967 1,50 200,750' to have thousands.
    cut_wrongly = delimiter == "," and re.match(r"\d{4} ", cells[0]) and f'"{cells[0]}"' not in line
    return digits // 2 if cut_wrongly else digits


def _join_quoted(lines: list[str], delimiter: str) -> None:
    """Join the lines of a quoted cell, and leave blank ones in their place so that line numbers hold."""
    open_cell = re.compile(rf'(?:^|[{delimiter}]) *"[^"]*$')
    for at, line in enumerate(lines):
        if line.count('"') % 2 and not line.startswith("#") and open_cell.search(line.replace('""', "")[-2000:]):
            for last in range(at + 1, min(at + _LONGEST_CELL, len(lines))):
                joined = " ".join(lines[at : last + 1])
                if joined.count('"') % 2 == 0:
                    lines[at : last + 1] = [joined] + [""] * (last - at)
                    break


class Delimited(Grid):
    """Lines with a delimiter between their cells."""

    def __init__(self, lines: list[str], delimiter: str, quoted: bool) -> None:
        self.lines, self.delimiter, self.quoted = lines, delimiter, quoted

    def used(self) -> list[int]:
        padding = self.delimiter + ' \t"'
        return [at for at, line in enumerate(self.lines) if line.strip(padding).strip()]

    def is_comment(self, at: int) -> bool:
        return _is_comment(self.lines[at])

    def row(self, at: int) -> Row:
        return _split(self.lines[at], self.delimiter)

    def column(self, rows: list[int], column: int) -> Row:
        lines, delimiter = [self.lines[at] for at in rows], self.delimiter
        if column == 0 and delimiter != " " and not self.quoted:
            return [(line if (end := line.find(delimiter)) < 0 else line[:end]).strip() for line in lines]
        starts = (
            _split(line, delimiter) if delimiter == " " or '"' in line else line.split(delimiter, column + 1)
            for line in lines
        )
        return [start[column].strip() if column < len(start) else "" for start in starts]

    def widths(self, rows: list[int]) -> list[int]:
        lines, delimiter, quoted = self.lines, self.delimiter, self.quoted
        return [len(self.row(at)) if quoted and '"' in lines[at] else lines[at].count(delimiter) + 1 for at in rows]

    def columns(self, rows: list[int], width: int, mark: str | None) -> list[np.ndarray]:
        lines = [self.lines[at] for at in rows]
        quick = _quickly(lines, self.delimiter, width, mark)
        return quick or transposed([_split(line, self.delimiter) for line in lines], width)


def _quickly(lines: list[str], delimiter: str, width: int, mark: str | None) -> list[np.ndarray] | None:
    """The columns by pandas' parser, where the table is large enough to repay importing it and it is safe."""
    if len(lines) * width < 50_000 or mark in (None, delimiter):
        return None
    import pandas as pd

    def parse(part: list[str]) -> list[np.ndarray]:
        text = "\n".join(part)
        if '"' in text and any(line.count('"') % 2 for line in part):
            raise ValueError("a quote is left open")
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            names=range(width),
            decimal=mark,
            keep_default_na=False,
            na_values=["", "NA", "NaN", "nan", "---"],
            skipinitialspace=" " in text,  # which is much slower
            low_memory=False,
        )
        if len(frame) != len(part) or not isinstance(frame.index, pd.RangeIndex):
            raise ValueError("pandas sees other rows or columns")
        return [column.to_numpy(float if column.dtype.kind in "fiu" else object) for _, column in frame.items()]

    size = max(_PART // width, 1000)
    try:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as threads:
            parts = list(threads.map(parse, (lines[at : at + size] for at in range(0, len(lines), size))))
    except (ValueError, OverflowError, RuntimeError):  # The last is raised where no thread can be started.
        return None
    return [
        np.fromiter([cell.strip() if isinstance(cell, str) else cell_text(cell) for cell in column.tolist()], object)
        if column.dtype == object
        else column
        for column in map(np.concatenate, zip(*parts, strict=True))
    ]


class Spaced(Delimited):
    """Lines whose cells are set apart by spaces. A blank cell shows only if the columns are lined up."""

    def heading(self, at: int, width: int, date_cells: range) -> Row:
        line = self.lines[at].strip().lstrip("#").strip()
        with_units = re.findall(r'"[^"]*"|[^ \t]+(?: [(\[][^)\]]{0,40}[)\]])?', line)
        for cells in (re.split(r"\t|  +", line), with_units, _TOKEN.findall(line)):
            cells = [cell.strip('" ') for cell in cells]
            if len(cells) == width:
                return cells
            if len(date_cells) > 1 and len(cells) == width - len(date_cells) + 1:
                return cells[: date_cells[1]] + [""] * (len(date_cells) - 1) + cells[date_cells[1] :]
        return [line]

    def widths(self, rows: list[int]) -> list[int]:
        return [len(self.row(at)) for at in rows]

    def columns(self, rows: list[int], width: int, mark: str | None) -> list[np.ndarray]:
        cells = [self.row(at) for at in rows]
        if any(len(row) < width for row in cells):
            cells = self._lined_up(rows, width) or self._same_numbers(rows, cells)
        return _quickly(["\t".join(row) for row in cells], "\t", width, mark) or transposed(cells, width)

    def _lined_up(self, rows: list[int], width: int) -> list[Row] | None:
        """The rows cut at the gutters that run down all of them, if those give every column."""
        lines = [self.lines[at].expandtabs() for at in rows]
        spans = {match.span() for line in lines for match in _TOKEN.finditer(line)}
        merged: list[list[int]] = []
        for start, stop in sorted(spans):
            if merged and start <= merged[-1][1]:
                merged[-1][1] = max(merged[-1][1], stop)
            else:
                merged.append([start, stop])
        if len(merged) != width:
            return None
        return [[line[start:stop].strip('" ') for start, stop in merged] for line in lines]

    def _same_numbers(self, rows: list[int], cells: list[Row]) -> list[Row]:
        """The rows as they are, if they differ only by words at their ends."""
        usual = Counter(map(len, cells)).most_common(1)[0][0]
        last = Counter(max((at for at, cell in enumerate(row) if is_number(cell)), default=0) for row in cells)
        needed = last.most_common(1)[0][0] + 1
        for at, row in zip(rows, cells, strict=True):
            shifted = 1 < len(row) < needed and is_number(row[-1])
            if shifted or any(map(is_number, row[needed:])):
                raise Invalid(
                    f"has {len(row)} cells in {self.place(at)} but {usual} in most lines, and only spaces between "
                    "them, so its columns are not clear; write NA for a missing value, and no spaces in numbers"
                )
        return cells
