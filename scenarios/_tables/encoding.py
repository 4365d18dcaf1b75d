"""The encodings of text files."""

import codecs

from scenarios._document.parse import BYTE_ORDER_MARKS
from scenarios._document.problems import Invalid

_WESTERN = "".join(bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(256))
_BINARY = "is not a text file, an xlsx workbook or NetCDF, or is damaged; save it again as CSV"


def western(content: bytes) -> str:
    """Bytes as Windows shows them in western Europe. No byte is lost, so other code pages can be compared with it."""
    return codecs.charmap_decode(content, "strict", _WESTERN)[0]


def decoded(content: bytes) -> tuple[str, bool]:
    """The text without invisible marks, and whether it was in an unnamed code page."""
    wide = _wide_encoding(content)
    try:
        text, legacy = content.decode(wide or "utf-8").replace("\ufeff", "").replace("\N{ZERO WIDTH SPACE}", ""), False
    except UnicodeDecodeError:
        if wide:
            raise Invalid(_BINARY) from None
        text, legacy = western(content.removeprefix(codecs.BOM_UTF8)), True
    text = text.rstrip("\0\x1a")
    if "\0" in text or (not wide and content.startswith(b"\0")):
        raise Invalid(_BINARY)
    return text, legacy


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zeros in every other byte."""
    if marked := next((name for mark, name in BYTE_ORDER_MARKS if content.startswith(mark)), None):
        return marked
    even, odd, pairs = content[:2000:2].count(0), content[1:2000:2].count(0), len(content[:2000]) / 2
    if max(even, odd) > pairs / 2 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
