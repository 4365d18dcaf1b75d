"""The lines of a text, left in its bytes so that a large table is measured and parsed without being cut up."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scenarios._tables.timeline import Ints

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]

_FEED, _RETURN, _TAB, _SPACE, _QUOTE = b'\n\r\t "'
#: Bytes are scanned in blocks of about this size, which stay in the processor's cache.
_BLOCK = 1 << 18
#: Dates mostly end within so many bytes of the start of their line.
_HEAD = 32


class Lines:
    """Lines of UTF-8, with any line ends."""

    def __init__(self, content: bytes) -> None:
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
        starts = range(0, self._bytes.size or 1, _BLOCK)
        return np.concatenate([np.flatnonzero(self._bytes[at : at + _BLOCK] == byte) + at for at in starts])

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
        return sign.encode() in self._content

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

        Only the head of a line is searched. A piece that does not end there is unknown, and given as empty.
        """
        if self._bytes.size < _HEAD or number >= _HEAD:
            return [""] * rows.size, np.zeros(rows.size, dtype=bool)
        starts, each, place = self._starts[rows], np.arange(rows.size), np.arange(_HEAD, dtype=np.int8)
        lengths, known = self._ends[rows] - starts, starts <= self._bytes.size - _HEAD
        heads = sliding_window_view(self._bytes, _HEAD)[starts * known]
        heads[each[lengths < _HEAD], lengths[lengths < _HEAD]] = ord(sign)
        signs, stop = heads == ord(sign), np.full(rows.size, -1)
        for _ in range(number + 1):
            start, stop = stop + 1, signs.argmax(axis=1)
            known &= signs[each, stop] & (stop <= lengths)
            signs[each, stop] = False
        first, last = ((end * known).astype(np.int8)[:, None] for end in (start, stop))
        heads[each, last[:, 0]] = _FEED
        return heads[(place >= first) & (place <= last)].tobytes().decode().split("\n")[:-1], known

    def stretches(self, rows: list[int]) -> list[memoryview]:
        """The bytes of each run of consecutive lines among these, without the last line end."""
        at = np.array(rows)
        breaks = np.flatnonzero(np.diff(at) != 1)
        starts, ends = self._starts[at[np.append(0, breaks + 1)]], self._ends[at[np.append(breaks, -1)]]
        return [memoryview(self._content)[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    def count(self, sign: str) -> Ints:
        """How often an ASCII sign stands in each line."""
        return self._by_block(lambda block, starts: _sums(block == ord(sign), starts))

    def words(self) -> Ints:
        """How many runs of other signs than spaces and control signs each line has."""

        def count(block: Bytes, starts: Ints) -> Ints:
            begins = block > _SPACE
            begins[1:] &= block[:-1] <= _SPACE
            return _sums(begins, starts)

        return self._by_block(count)

    def plain(self) -> Flags:
        """Whether each line has only tabs and printable ASCII, without quotes."""

        def others(block: Bytes, starts: Ints) -> Ints:
            control = (block < _SPACE) & (block != _TAB) & (block != _FEED) & (block != _RETURN)
            odd = control | (block > 126) | (block == _QUOTE)
            return _sums(odd, starts) if odd.any() else np.zeros_like(starts)

        return self._by_block(others) == 0

    @cached_property
    def open_quotes(self) -> Flags:
        """Whether each line leaves a quote open."""
        return self.count('"') % 2 == 1 if self.holds('"') else np.zeros(len(self), dtype=bool)

    def in_quotes(self, sign: str) -> Flags:
        """Whether each line may have the sign between quotes. Where this is false, it surely has not."""

        def enclosed(block: Bytes, starts: Ints) -> Ints:
            quotes = np.flatnonzero(block == _QUOTE)
            if quotes.size % 2 or (np.searchsorted(quotes, starts) % 2).any():  # Some line leaves a quote open.
                return np.ones_like(starts)
            opening = quotes[::2][np.logical_or.reduceat(block == ord(sign), quotes)[::2]]
            return np.bincount(np.searchsorted(starts, opening, side="right") - 1, minlength=starts.size)

        return self._by_block(enclosed) > 0 if self.holds('"') else np.zeros(len(self), dtype=bool)

    def _by_block(self, measure: Callable[[Bytes, Ints], Ints]) -> Ints:
        """A number for each line, from blocks of whole lines and where these start in them."""
        found = np.zeros(len(self), np.int64)
        bounds = np.append(self._starts[self._starts < self._bytes.size], self._bytes.size)
        cuts = np.searchsorted(bounds, [*range(0, self._bytes.size, _BLOCK), self._bytes.size])
        for first, after in pairwise(dict.fromkeys(cuts.tolist())):
            found[first:after] = measure(
                self._bytes[bounds[first] : bounds[after]], bounds[first:after] - bounds[first]
            )
        return found


def _sums(flags: Flags, starts: Ints) -> Ints:
    """How many flags are set from each start to the next."""
    return np.add.reduceat(flags.view(np.uint8), starts, dtype=np.uint32).astype(np.int64)
