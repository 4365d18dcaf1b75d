"""Every date that one cell could mean. The whole column decides among them, in `dates`."""

import re
import unicodedata
from calendar import isleap
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache

from scenarios._document.problems import Invalid
from scenarios._tables.numbers import Typed
from scenarios._values.horizon import MONTHS

#: Year, month, day, second of the day, and 1 if the year lacks its century.
Stamp = tuple[int, int, int, int, int]
#: What a cell means in each order in which it is a real date. Empty if it is no date.
Meanings = dict[str, Stamp]
CellReader = Callable[[str], Meanings]

#: The order of a cell that can be read in one way only, whatever the rest of its column does.
ANY = "any"

_LANGUAGES = (
    " ".join(MONTHS),
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь",  # as `plain_word` spells them
)
_MONTH_NAMES = {
    name[:length]: number
    for language in _LANGUAGES
    for number, name in enumerate(language.split(), 1)
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
} | {"mrz": 3, "mrt": 3, "maj": 5}
_NUMERALS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_MONTH_NAMES |= {
    unicodedata.normalize("NFKD", name): number
    for number, numeral in enumerate(_NUMERALS, 1)
    for name in (f"{numeral}月", *(f"{number:{digits}}{sign}" for digits in ("d", "02") for sign in "月월"))
}
#: The year before the first of each Japanese era, and of the Republic of China.
_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}
_ERA_LETTERS = {"M": "明治", "T": "大正", "S": "昭和", "H": "平成", "R": "令和"}
_THIRDS = {
    name: day
    for day, names in {
        1: "1 I 1ST FIRST EARLY 1-10 上 上旬 상순",
        11: "2 II 2ND SECOND MID MIDDLE 11-20 中 中旬 중순",
        21: "3 III 3RD THIRD LATE 21-28 21-29 21-30 21-31 21-END 下 下旬 하순",
    }.items()
    for name in names.split()
}
_WITH_THIRD = re.compile(r"(.+?)[-/ _.]+(D[123]|I{1,3})")
_SHORT_ERA = re.compile(rf"([MTSHR]|{'|'.join(_ERAS)}) ?(\d{{1,3}})([./])(\d\d?)\3(\d\d?)", re.ASCII)
_WEEKDAY = re.compile(r" ?(\([月火水木金土日一二三四五六월화수목금토일]\)|(星期|[周週]).|.(曜日|요일))")
_HALF_DAY = re.compile(r"(?:(上午|午前|오전)|下午|午後|오후) ?([\d:]+)")
_EASTERN_YEAR = rf"(?:(\d{{4}})|({'|'.join(_ERAS)}) ?(\d{{1,3}}|元)) ?[年년]"
_EASTERN = re.compile(
    rf"{_EASTERN_YEAR} ?(\d\d?) ?[月월] ?(?:([上中下]旬)|(\d\d?) ?[日일号](?: ?\(.\))? ?"
    r"(?:(\d\d?) ?[:時时点點시] ?(?:(\d\d?) ?[分분]?(?::?(\d\d)[秒초]?)?)?)?)?",
    re.ASCII,
)
_FILLERS = re.compile(r"st|nd|rd|th|de|of|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?")
_LENGTHS = (0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LONGEST = 48
_EXCEL_EPOCH, _EXCEL_DAYS = datetime(1899, 12, 30), (367, 2_958_465)

_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_CLOCK = r"(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([AP]M)? ?(?:Z|[A-Z]{3,4})?(?:[-+]\d\d(?::?\d\d)?)?"
CLOCK = re.compile(_CLOCK, re.ASCII | re.IGNORECASE)
_TIMED = re.compile(rf"(.+?)[T ,_]+{_CLOCK}", re.ASCII | re.IGNORECASE)
_PACKED_TIME = re.compile(r"(\d{8})[ T](\d\d)(\d\d)")
_THREE = re.compile(r"(\d{1,4})([-/_]|\. ?)(\d\d?)\2(\d{1,4})\.?", re.ASCII)
_TWO = re.compile(r"(\d{1,4})[-/_Mm](\d{1,4})", re.ASCII)
_DOTTED = re.compile(r"(\d{4})\.(\d\d)|(\d\d)\.(\d{4})", re.ASCII)
_WORDS = re.compile(r"[0-9]+|[^\W\d_]+|[^-/.,'_\s]")
_YEAR = re.compile(r"(?:[WC]Y ?)?(\d{1,4})\**", re.ASCII | re.IGNORECASE)
_TWO_YEARS = re.compile(r"(?:WY ?)?(\d{4}|\d\d) ?(?:[-/_~\N{EN DASH}]|to) ?(\d{4}|\d\d?)\**", re.ASCII | re.IGNORECASE)
_ROUND = re.compile(r"\d{1,4}\.0+|\d\.\d+[eE]\+?0*[0-3]", re.ASCII)


def plain_word(text: str) -> str:
    """Lower case, without accents."""
    return "".join(sign for sign in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(sign))


@lru_cache(maxsize=512)
def month_named(cell: str) -> int:
    """The month, from 1, that a word names, or 0."""
    return _MONTH_NAMES.get(plain_word(cell[:_LONGEST]).rstrip("."), 0)


def _digits(cell: str) -> str:
    """A whole number without the decimals or exponent that a program wrote it with. Any other cell stays."""
    if "." in cell and _ROUND.fullmatch(cell) and float(cell).is_integer():
        return str(int(float(cell)))
    return cell


@lru_cache(maxsize=4096)
def whole(cell: str, most: int) -> int:
    """The whole number from 1 to `most` in the cell, or 0."""
    digits = _digits(cell)
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 5 and int(digits) <= most else 0


def month_in(cell: str) -> int:
    """The month that a cell gives by name or number, or 0."""
    return whole(cell, 12) or month_named(cell)


@lru_cache(maxsize=512)
def year_in(cell: str) -> str:
    """The digits of the year in a cell, or nothing. `1967-68` gives the year in which it ends."""
    if not cell.isascii():
        text = unicodedata.normalize("NFKC", cell).removesuffix("度")
        if match := re.fullmatch(_EASTERN_YEAR, text, re.ASCII):
            return _eastern_year(match)
    return match[1] if (match := _YEAR.fullmatch(_digits(cell))) else second_year_in(cell)


def second_year_in(cell: str) -> str:
    """The digits of the later of two years that follow each other in a cell, or nothing."""
    if not (match := _TWO_YEARS.fullmatch(cell)) or len(match[1]) == len(match[2]) + 1:
        return ""
    following = f"{int(match[1]) + 1:04}"[-len(match[1]) :]
    return following if following.endswith(match[2]) else ""


def _eastern_year(match: re.Match[str]) -> str:
    return match[1] or str(_ERAS[match[2]] + int(match[3].replace("元", "1")))


@lru_cache(maxsize=512)
def day_in(cell: str) -> int:
    """The day of the month in a cell, or 0."""
    return whole(cell, 31) or whole(cell[:-2] if cell.endswith(("st", "nd", "rd", "th")) else cell.rstrip("日일."), 31)


def third_in(cell: str) -> int:
    """The first day of the third of a month that a cell counts or names, or 0."""
    return _THIRDS.get(_digits(cell).upper().replace(" ", "").replace("\N{EN DASH}", "-").lstrip("0D"), 0)


def meaning(order: str, year: str, month: int, day: int = 1, second: int = 0) -> Meanings:
    """The date in this order, if there is such a date."""
    number, short = int(year), len(year) <= 2
    if not 1 <= month <= 12 or not (short or 1 <= number <= 9999):
        return {}
    real = 1 <= day <= _LENGTHS[month] or (month == 2 and day == 29 and isleap(number))
    return {order: (number, month, day, second, short)} if real else {}


def three_numbers(first: str, middle: str, last: str, second: int = 0) -> Meanings:
    """The meanings of three numbers in a row."""
    if len(first) == 4:
        return meaning(ANY, first, int(middle), int(last), second) if len(last) <= 2 else {}
    if len(first) == 3 or len(last) not in (2, 4):
        return {}
    found = meaning("dmy", last, int(middle), int(first), second) | meaning(
        "mdy", last, int(first), int(middle), second
    )
    return found | meaning("ymd", first, int(middle), int(last), second) if len(first) == len(last) == 2 else found


def seconds_in(clock: tuple[str | None, ...]) -> int:
    """The second of the day, from the groups of `CLOCK`."""
    hour, minute, second = (int(part or 0) for part in clock[:3])
    if clock[3]:
        hour = hour % 12 + 12 * (clock[3].upper() == "PM")
    return 3600 * hour + 60 * minute + second


def written_date(cell: str) -> Meanings:
    """A date that cannot be taken for a number, with or without a time."""
    if match := _ISO.fullmatch(cell):
        return meaning(ANY, match[1], int(match[2]), int(match[3]))
    if not 4 <= len(cell) <= _LONGEST:
        return {}
    if not cell.isascii():
        cell = _WEEKDAY.sub("", " ".join(unicodedata.normalize("NFKC", cell).split()))
        cell = _HALF_DAY.sub(lambda match: f"{match[2]} {'AM' if match[1] else 'PM'}", cell)
    if cell[:1].isalpha() and (match := _SHORT_ERA.fullmatch(cell)):
        return meaning(
            ANY, str(_ERAS[_ERA_LETTERS.get(match[1], match[1])] + int(match[2])), int(match[4]), int(match[5])
        )
    if cell.endswith(("I", "D1", "D2", "D3")) and (match := _WITH_THIRD.fullmatch(cell)):
        month = written_date(match[1]).get(ANY)
        return {ANY: (*month[:2], third_in(match[2]), *month[3:])} if month else {}
    if not cell.isascii() and (match := _EASTERN.fullmatch(cell)):
        second, day = seconds_in((*match.groups()[6:], None)), _THIRDS.get(match[5]) or int(match[6] or 1)
        return meaning(ANY, _eastern_year(match), int(match[4]), day, second) if second <= 86400 else {}
    second, cell = 0, cell.replace("\N{EN DASH}", "-").lstrip("'")
    cell = _PACKED_TIME.sub(r"\1 \2:\3", cell) if len(cell) == 13 else cell
    if ":" in cell and (timed := _TIMED.fullmatch(cell)):
        cell, second = timed[1], seconds_in(timed.groups()[1:])
        if second > 86400:
            return {}
        if len(cell) == 8 and cell.isascii() and cell.isdigit():
            return three_numbers(cell[:4], cell[4:6], cell[6:], second)
    if match := _THREE.fullmatch(cell):
        return three_numbers(match[1], match[3], match[4], second)
    if match := _TWO.fullmatch(cell):
        return _two_numbers(match[1], match[2])
    return _with_name(cell, second) if any(map(str.isalpha, cell)) else {}


def _two_numbers(first: str, last: str) -> Meanings:
    if len(first) == 4:
        return meaning(ANY, first, int(last)) if len(last) <= 2 else {}
    if len(last) == 4:
        return meaning(ANY, last, int(first)) if len(first) <= 2 else {}
    found = meaning("my", last, int(first)) if len(last) == 2 else {}
    return found | meaning("ym", first, int(last)) if len(first) == 2 else found


def _with_name(cell: str, second: int) -> Meanings:
    words = [word for word in _WORDS.findall(cell) if not _FILLERS.fullmatch(word.lower())]
    numbers = [word for word in words if word.isascii() and word.isdigit()]
    if len(numbers) not in (1, 2) or len(words) != len(numbers) + 1:
        return {}
    month, first, last = max(map(month_named, words)), numbers[0], numbers[-1]
    if len(numbers) == 1:
        return meaning(ANY, first, month) if len(first) in (2, 4) else {}
    if len(first) == 4:
        return meaning(ANY, first, month, int(last), second) if words[0] == first else {}
    if len(first) > 2 or len(last) not in (2, 4):
        return {}
    if len(last) == 4 or words[0] != first:
        return meaning(ANY, last, month, int(first), second)
    found = meaning("dmy", last, month, int(first), second)
    return found | meaning("ymd", first, month, int(last), second) if len(first) == 2 else found


def packed_date(cell: str) -> Meanings:
    """A date that looks like a number: 196710, 19671001, 01101967 or 1967.10."""
    if match := _DOTTED.fullmatch(cell):
        return meaning(ANY, match[1] or match[4], int(match[2] or match[3]))
    cell = cell.removesuffix(".0")
    if not (cell.isascii() and cell.isdigit()):
        return {}
    if len(cell) == 6:
        found = meaning("ym", cell[:4], int(cell[4:])) | meaning("my", cell[2:], int(cell[:2]))
        return found | three_numbers(cell[:2], cell[2:4], cell[4:])
    if len(cell) in (8, 10, 12):
        second = 3600 * int(cell[8:10] or 0) + 60 * int(cell[10:] or 0)
        found = meaning("ymd", cell[:4], int(cell[4:6]), int(cell[6:8]), second) if second <= 86400 else {}
        return found | three_numbers(cell[:2], cell[2:4], cell[4:]) if len(cell) == 8 else found
    return {}


def excel_date(cell: str) -> Meanings:
    """A date as the count of days that Excel holds."""
    if not re.fullmatch(r"\d{3,7}([.,]\d{1,20})?", cell, re.ASCII):
        return {}
    days = float(cell.replace(",", "."))
    if not _EXCEL_DAYS[0] <= days <= _EXCEL_DAYS[1]:
        return {}
    return _of_time(_EXCEL_EPOCH + timedelta(minutes=round(1440 * days)), short=False)


def _of_time(time: datetime, short: bool) -> Meanings:
    second = 3600 * time.hour + 60 * time.minute + time.second
    return {ANY: (time.year % 100 if short else time.year, time.month, time.day, second, short)}


class DateFormat:
    """A stated format: a `strptime` pattern or one like `DD/MM/YYYY`, `excel`, and optionally `from 1905`."""

    def __init__(self, text: str) -> None:
        pattern, _, year = text.strip().partition(" from ")
        self.text, self.first_year = text, whole(year.strip(), 9999) or None
        if "%" not in pattern and pattern.lower() != "excel":
            codes = {"yyyy": "%Y", "yy": "%y", "mmmm": "%B", "mmm": "%b", "mm": "%m", "m": "%m", "dd": "%d", "d": "%d"}
            codes |= {"hh:mm:ss": "%H:%M:%S", "hh:mm": "%H:%M", "mon": "%b"}
            words = "|".join(sorted(codes, key=len, reverse=True))
            pattern = re.sub(words, lambda match: codes[match[0].lower()], pattern, flags=re.IGNORECASE)
        self.pattern = pattern.replace("%-", "%").replace("%#", "%").replace("%F", "%Y-%m-%d")
        letters = {"y": "y", "Y": "y", "m": "m", "b": "m", "B": "m", "d": "d", "j": "md"}
        #: Such as "dmy".
        self.order = "".join(letters.get(code, "") for code in re.findall("%(.)", self.pattern))
        usable = "".join(sorted(self.order)) in ("my", "dmy") or self.pattern.lower() == "excel"
        if not usable or (year and not self.first_year):
            raise Invalid(
                f"'{text}' is not a date format with one year and one month; write one such as '%d/%m/%Y', "
                "'%b-%y from 1905' or 'excel'"
            )

    def read(self, cell: str) -> Meanings:
        """The one meaning of a cell in this format. A workbook's true dates need no format."""
        if isinstance(cell, Typed) and "-" in cell[1:]:
            return written_date(cell)
        if not self.order:
            return excel_date(cell)
        if len(cell) > _LONGEST:
            return {}
        try:
            return _of_time(datetime.strptime(cell, self.pattern), short="%y" in self.pattern)
        except (ValueError, re.error):
            # The order is what matters, so a time of day or a month in another language does no harm.
            found = written_date(cell)
            return {ANY: found[self.order]} if self.order in found else found if ANY in found else {}
