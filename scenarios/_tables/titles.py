"""What the lines above each page of a table say: its year, its station and what is measured."""

import re
from collections.abc import Iterator

from scenarios._document.problems import Invalid
from scenarios._tables.date_cells import year_in
from scenarios._tables.headings import folded
from scenarios._tables.keys import parameter_in
from scenarios._tables.table import Table

_YEAR = re.compile(r"(?<![\d.,])(1[6-9]\d\d|2[0-2]\d\d)(?: ?[-/\N{EN DASH}] ?(\d\d)(?![\d/-]))?(?![.,]?\d)")
_NOT_A_YEAR = re.compile(
    r"(?i)\b(station|gauge|site|no|nr|id|number|code|area|elevation|altitude|datum)\W{0,4}\d+|"
    r"\d+ ?(km|mi|sq|m|ft|ha)[2²]?\b|"
    r"\b(printed|retrieved|published|updated|issued|copyright|opened|established|since|of record)\b.*"
)
_DATE = re.compile(r"\d+[-/.]\d\d?[-/.]\d+")
_DATE_RANGE = re.compile(rf"({_DATE.pattern}) ?(?:-|to|bis|au|al?) ?({_DATE.pattern})")
_IN_ERA = re.compile(r"\D\D ?\d{1,3} ?年")
_CALLED_YEAR = re.compile(r"(?i)(?:year|jahr|ann[eé]e|a[nñ]n?o|\bwy)\W{1,4}(\d{4}(?: ?[-/] ?\d{2,4})?)")
#: A note on the page before is no title.
_REMARK = re.compile(r"(?i)\d[.,]\d|\b(missing|peak|max|min|note|estimat|affect|from|due|was|were|not\b)")
_STATION = re.compile(r"\W*(?:station|site|gauge|pegel|messstelle|estaci[oó]n|esta[cç][aã]o)\b\W*(.+)")


def years_named(titles: list[str]) -> Iterator[list[int]]:
    """The years that are called so, then all the numbers that could be years, and then those of a range of dates."""
    text = _IN_ERA.sub(lambda match: f" {year_in(match[0]) or match[0]} ", "\n".join(titles[-40:]))
    bare = _NOT_A_YEAR.sub(" ", text)
    ranges = " ".join(re.sub(r"\D", " ", match[0]) for match in _DATE_RANGE.finditer(bare))
    for words in (" ".join(_CALLED_YEAR.findall(text)), _DATE.sub(" ", bare), ranges):
        found = _YEAR.findall(words)
        ends = {int(year_in(f"{year}-{end}") or 0) for year, end in found if end} - {0}
        yield sorted(ends | {int(year) for year, _ in found})


def of_one_series(table: Table, pages: dict[str, list[str]]) -> Table:
    """The table, unless the titles of its pages, each given by its place, name different parameters."""
    parameters: dict[str, str] = {}
    stations: dict[str, str] = {}
    for place, lines in pages.items():
        titles = [line for line in lines if not _REMARK.search(line)]
        named = set(map(parameter_in, titles)) - {""}
        if len(named) == 1 and any(parameter_in(title) and len(title.split()) < 9 for title in titles):
            parameters.setdefault(named.pop(), place)
        if match := next(filter(None, (_STATION.match(folded(title)) for title in titles)), None):
            stations.setdefault(
                " ".join(re.findall(r"\w+", _YEAR.sub("", re.split(r"page|sheet|cont", match[1])[0]))), place
            )
    if len(parameters) > 1:
        (one, first), (other, second) = list(parameters.items())[:2]
        raise Invalid(f"is titled as {one} above {first} and as {other} above {second}; give each a file of its own")
    if len(stations) > 1:
        first, second = list(stations.values())[:2]
        guess = f"names different stations above {first} and {second}, which are read as one series"
        return table.noting(guess, "give each station a file of its own, or remove the second title")
    return table
