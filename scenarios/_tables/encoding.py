"""The encodings of text files."""

import codecs

import numpy as np

from scenarios._problems import Invalid

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "".join(bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(256))
_BINARY = "is not a text file, an xlsx workbook or NetCDF, or is damaged; save it again as CSV"
#: Most tables are plain ASCII below their headings, which end within so many bytes.
_HEAD = 1 << 16


def western(content: bytes) -> str:
    """Bytes as Windows shows them in western Europe. No byte is lost, so other code pages can be compared with it."""
    return codecs.charmap_decode(content, "strict", _WESTERN)[0]


def as_utf8(content: bytes) -> tuple[bytes, bool]:
    """The text in UTF-8 without invisible marks, and whether it was in an unnamed code page."""
    legacy = False
    if encoding := _wide_encoding(content):
        try:
            content = _visible(content.decode(encoding))
        except UnicodeDecodeError:
            raise Invalid(_BINARY) from None
    elif content.startswith(b"\0"):
        raise Invalid(_BINARY)
    elif not content.isascii():
        content, legacy = _from_narrow(content)
    content = content.rstrip(b"\0\x1a")
    if 0 in content:
        raise Invalid(_BINARY)
    return content, legacy


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zeros in every other byte."""
    if marked := next((name for mark, name in _MARKED if content.startswith(mark)), None):
        return marked
    even, odd, pairs = content[:2000:2].count(0), content[1:2000:2].count(0), len(content[:2000]) / 2
    if max(even, odd) > pairs / 2 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_narrow(content: bytes) -> tuple[bytes, bool]:
    head, plain = content[:_HEAD], memoryview(content)[_HEAD:]
    if plain and np.frombuffer(plain, np.uint8).max() > 127:
        head, plain = content, plain[:0]
    try:
        return _visible(head.decode()) + plain, False
    except UnicodeDecodeError:
        return western(head.removeprefix(codecs.BOM_UTF8)).encode() + plain, True


def _visible(text: str) -> bytes:
    return text.replace("\ufeff", "").replace("\N{ZERO WIDTH SPACE}", "").encode()
