"""The encodings of text files."""

import codecs
from contextlib import suppress

from scenarios._document.parse import BYTE_ORDER_MARKS
from scenarios._document.problems import Invalid

_WESTERN = "".join(bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(256))
#: The East Asian code pages, each with the words by which its tables are told: for year and month, or for date.
_EASTERN = {
    "cp932": (("年", "月"), ("日付",)),
    "euc_jp": (("年", "月"), ("日付",)),
    "gb18030": (("年", "月"), ("日期",)),
    "cp950": (("年", "月"), ("日期",)),
    "cp949": (("년", "월"), ("날짜",), ("일자",)),
}
_BINARY = "is not a text file, an Excel workbook or NetCDF, or is damaged; save it again as CSV"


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
        eastern = _eastern(content)
        text, legacy = eastern or western(content.removeprefix(codecs.BOM_UTF8)), not eastern
    text = text.rstrip("\0\x1a")
    if "\0" in text or (not wide and content.startswith(b"\0")):
        raise Invalid(_BINARY)
    return text, legacy


def _eastern(content: bytes) -> str:
    """The text, if just one East Asian code page finds dates in it."""
    start, found = content[:20_000], []
    for page, signs in _EASTERN.items():
        if any(all(word.encode(page) in start for word in words) for words in signs):
            with suppress(UnicodeDecodeError):
                text = content.decode(page)
                found += [text] * any(all(word in text[:20_000] for word in words) for words in signs)
    return found[0] if len(found) == 1 else ""


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zeros in every other byte."""
    if marked := next((name for mark, name in BYTE_ORDER_MARKS if content.startswith(mark)), None):
        return marked
    even, odd, pairs = content[:2000:2].count(0), content[1:2000:2].count(0), len(content[:2000]) / 2
    if max(even, odd) > pairs / 2 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
