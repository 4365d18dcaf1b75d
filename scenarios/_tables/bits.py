"""A flag for each byte of a text, packed 64 to a word so that whole files are counted quickly."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from scenarios._tables.timeline import Ints

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
#: Byte `n` has bit `n % 64` of word `n // 64`. At least one clear bit follows the last byte's.
Bits = NDArray[np.uint64]

#: Bytes are scanned in blocks of this size, which stay in the processor's cache.
BLOCK = 1 << 18
_ONE = np.uint64(1)


def flagged(text: Bytes, test: Callable[[Bytes], Flags]) -> Bits:
    """The bytes that pass a test."""
    bits = np.zeros(text.size // 64 + 1, "<u8")
    for at in range(0, text.size, BLOCK):
        packed = np.packbits(test(text[at : at + BLOCK]), bitorder="little")
        bits.view(np.uint8)[at // 8 :][: packed.size] = packed
    return bits


def count_between(bits: Bits, bounds: Ints) -> Ints:
    """How many flags are set from each of these places up to the next."""
    word, bit = bounds >> 6, bounds & 63
    through_word = np.bitwise_count(bits).cumsum(dtype=np.int64)[word]
    return np.diff(through_word - np.bitwise_count(bits[word] >> bit.astype(np.uint64)))


def run_starts(bits: Bits) -> Bits:
    """The flags that do not follow another."""
    before = bits << _ONE
    before[1:] |= bits[:-1] >> np.uint64(63)
    return bits & ~before


def switched_on(bits: Bits, more: Ints) -> Bits:
    """Where a switch is on, if each flag and each of `more` places turns it over."""
    on = bits.copy()
    np.bitwise_xor.at(on, more // 64, _ONE << (more % 64).astype(np.uint64))
    odd = np.bitwise_xor.accumulate(np.bitwise_count(on) & 1)
    for shift in (1, 2, 4, 8, 16, 32):
        on ^= on << np.uint64(shift)
    on[1:] ^= -odd[:-1].astype(np.uint64)  # which is all ones after an odd number of turns
    return on
