"""The lines of a text, left in its bytes so that a large table is measured and parsed without being cut up."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scenarios._tables.bits import BLOCK, Bits, Bytes, Flags, count_between, flagged, run_starts, switched_on
from scenarios._tables.timeline import Ints

_FEED, _RETURN, _SPACE, _QUOTE = b'\n\r "'
#: Dates mostly end within so many bytes of the start of their line.
_HEAD = 32


class Lines:
    """Lines of UTF-8, with any line ends."""

    def __init__(self, content: bytes) -> None:
        self._held: dict[str, bool] = {}
        self._found: dict[str, Bits] = {}
        self._cut(content)
        if _RETURN in content:
            returns = self._places(_RETURN)
            if returns[-1] + 1 < len(content) and (self._bytes[returns + 1] == _FEED).all():
                self._ends[np.searchsorted(self._ends, returns)] -= 1
            else:
                self._cut(content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n"))

    @classmethod
    def of(cls, lines: Iterable[str]) -> "Lines":
        return cls("\n".join(lines).encode())

    def _cut(self, content: bytes) -> None:
        self._content, self._bytes = content, np.frombuffer(content, np.uint8)
        self._ends = np.append(self._places(_FEED), len(content))
        self._starts = np.append(0, self._ends[:-1] + 1)

    def _places(self, byte: int) -> Ints:
        starts = range(0, self._bytes.size or 1, BLOCK)
        return np.concatenate([np.flatnonzero(self._bytes[at : at + BLOCK] == byte) + at for at in starts])

    def __len__(self) -> int:
        return self._starts.size

    def __getitem__(self, at: int) -> str:
        return self._content[self._starts[at] : self._ends[at]].decode()

    def take(self, rows: Ints) -> Iterator[str]:
        """These lines, more quickly than one by one."""
        spans = map(slice, self._starts[rows].tolist(), self._ends[rows].tolist())
        return map(bytes.decode, map(self._content.__getitem__, spans))

    def holds(self, sign: str) -> bool:
        """Whether any line has this sign."""
        if sign not in self._held:
            self._held[sign] = sign.encode() in self._content
        return self._held[sign]

    def initials(self, after: str = "") -> Bytes:
        """The first byte of each line, or its second if it has one and the first is `after`. 0 if it is empty."""
        initials, filled = np.zeros(len(self), np.uint8), self._starts < self._ends
        initials[filled] = self._bytes[self._starts[filled]]
        if after:
            filled = (initials == ord(after)) & (self._starts + 1 < self._ends)
            initials[filled] = self._bytes[self._starts[filled] + 1]
        return initials

    def pieces(self, rows: Ints, sign: str, number: int) -> tuple[list[str], Flags]:
        """From each of these lines, what stands after so many of the sign and before the next, and whether it is known.

        A space as the sign stands for any run of blanks after a word. Quotes around a piece are dropped. Only the
        head of a line is searched: a piece that does not end there, or has other quotes, is unknown and given as empty.
        """
        if self._bytes.size < _HEAD or number >= _HEAD:
            return [""] * rows.size, np.zeros(rows.size, dtype=bool)
        starts, each = self._starts[rows], np.arange(rows.size)
        lengths, known = self._ends[rows] - starts, starts <= self._bytes.size - _HEAD
        heads = sliding_window_view(self._bytes, _HEAD)[starts * known]
        heads[each[lengths < _HEAD], lengths[lengths < _HEAD]] = ord(sign)
        signs, stop = _word_ends(heads) if sign == " " else heads == ord(sign), np.full(rows.size, -1)
        for _ in range(number + 1):
            start, stop = stop + 1, signs.argmax(axis=1)
            known &= signs[each, stop] & (stop <= lengths)
            signs[each, stop] = False
        if (quotes := flagged(heads.ravel(), lambda block: block == _QUOTE)).any():
            wrapped = (heads[each, start * known] == _QUOTE) & (heads[each, stop - 1] == _QUOTE) & (stop - start > 1)
            start, stop = start + wrapped, stop - wrapped
            known &= count_between(quotes, (np.stack([start, stop]) + each * _HEAD).T.ravel())[::2] == 0
        return _cut_out(heads, start * known, stop * known), known

    def stretches(self, rows: list[int]) -> list[memoryview]:
        """The bytes of each run of consecutive lines among these, without the last line end."""
        at = np.array(rows)
        breaks = np.flatnonzero(np.diff(at) != 1)
        starts, ends = self._starts[at[np.append(0, breaks + 1)]], self._ends[at[np.append(breaks, -1)]]
        return [memoryview(self._content)[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    def count(self, sign: str) -> Ints:
        """How often an ASCII sign stands in each line."""
        return self._by_line(self._where(sign)) if self.holds(sign) else np.zeros(len(self), np.int64)

    def words(self) -> Ints:
        """How many runs of other signs than spaces and control signs each line has."""
        return self._by_line(run_starts(flagged(self._bytes, lambda block: block > _SPACE)))

    def plain(self) -> Flags:
        """Whether each line has only tabs and printable ASCII, without quotes."""
        # Control signs wrap round to large numbers when a space is taken from them.
        odd = flagged(self._bytes, lambda block: (block - np.uint8(_SPACE) > ord("~") - _SPACE) | (block == _QUOTE))
        line_ends = np.append(self._starts[1:], self._bytes.size) - self._ends
        return self._by_line(odd) == line_ends + self.count("\t")

    @cached_property
    def open_quotes(self) -> Flags:
        """Whether each line leaves a quote open."""
        return self.count('"') % 2 == 1

    def in_quotes(self, sign: str) -> Flags:
        """Whether each line may have the sign between quotes. Where this is false, it surely has not."""
        if not self.holds('"'):
            return self.open_quotes
        quoted = switched_on(self._where('"'), self._ends[self.open_quotes])
        return self.open_quotes | (self._by_line(quoted & self._where(sign)) > 0)

    def _where(self, sign: str) -> Bits:
        if sign not in self._found:
            self._found[sign] = flagged(self._bytes, lambda block: block == ord(sign))
        return self._found[sign]

    def _by_line(self, bits: Bits) -> Ints:
        return count_between(bits, np.append(self._starts, self._bytes.size))


def _cut_out(heads: Bytes, starts: Ints, stops: Ints) -> list[str]:
    """The text from a start to a stop in each row. The rows are spoilt."""
    heads[np.arange(len(heads)), stops] = _FEED
    place = np.arange(stops.max(initial=0) + 1, dtype=np.int8)[:, None]
    inside = (place >= starts.astype(np.int8)) & (place <= stops.astype(np.int8))
    return heads[:, : place.size][inside.T].tobytes().decode().split("\n")[:-1]


def _word_ends(heads: Bytes) -> Flags:
    """The first blank after each word in each row."""
    ends = heads <= _SPACE
    ends.ravel()[1:] &= ~ends.ravel()[:-1]
    ends[:, 0] = False
    return ends
