"""Why a line of a CALVIN links table cannot be read, and what to do about it."""

import re
from collections.abc import Sequence

from solvers._formats.fields import is_number, shown

COLUMNS = ("i", "j", "k", "cost", "amplitude", "lower_bound", "upper_bound")
EXPECTED = f"a links table has the columns {','.join(COLUMNS)}"
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
#: What else is taken for a links table, by the start of a line.
_OTHER_FILES = {
    r"<(!doctype|html)": "a web page; download the raw file instead",
    r"version \S+git-lfs": "a pointer of Git LFS; fetch the table itself with 'git lfs pull'",
    r"[\[{]\s*([\[{\"]|$)": f"JSON; export the links as CSV with the columns {','.join(COLUMNS)}",
    r"(set|param)\b.*:=": f"a data file of Pyomo; export the links as CSV with the columns {','.join(COLUMNS)}",
    r"p[ \t]+min[ \t]+\d": "a DIMACS file; end its name in .min",
}


def other_file(text: str) -> tuple[str, int] | None:
    """What a file is instead of a links table, and the line that shows it."""
    for pattern, words in _OTHER_FILES.items():
        if found := re.search(rf"^[ \t]*{pattern}", text[:10_000], re.MULTILINE | re.IGNORECASE):
            return f"this is not a links table but {words}", 1 + text.count("\n", 0, found.start())
    return None


def heading_fault(names: Sequence[str], row: Sequence[str]) -> str | None:
    """What is wrong with a heading. `names` are its cells as they are compared."""
    if twice := [name for name in COLUMNS if names.count(name) > 1]:
        return f"the heading has the column '{twice[0]}' more than once; remove or rename all but one"
    if not (absent := [name for name in COLUMNS if name not in names]):
        return None
    others = [shown(cell.strip()) for name, cell in zip(names, row, strict=True) if name and name not in COLUMNS]
    lacks = f"the heading lacks the column{'s' * (len(absent) > 1)} {', '.join(map(repr, absent))}"
    has = ", ".join(others[:7]) + ", ..." * (len(others) > 7)
    if len(others) < len(absent) and len(absent) > 2:
        return f"{lacks}, so this seems to be another kind of table; give the file of links, since {EXPECTED}"
    if others:
        return f"{lacks}, and has {has} instead; rename or add what is lacking, since {EXPECTED}"
    usual = {"k": "0", "cost": "0", "amplitude": "1", "lower_bound": "0", "upper_bound": "inf"}
    fills = " and ".join(f"{usual[name]} for {name}" for name in absent if name in usual)
    return f"{lacks}; add what is lacking" + f", with {fills} where a link has none" * bool(fills)


def width_fault(row: Sequence[str], width: int, delimiter: str, *, first: bool, last: bool) -> str:
    """Why a line has too many fields or too few. `first` says that no heading or link came before it."""
    line, fields = (
        delimiter.join(row).strip().rstrip(delimiter),
        max(at for at, cell in enumerate(row, 1) if cell.strip()),
    )
    count = f"this line needs {width} fields and has {fields}"
    if line.startswith(("#", "//")):
        return "a links table cannot hold comments; delete this line"
    if fields > width:
        if first and all(map(is_number, row[fields - 5 : fields])) and not is_number(row[fields - 6]):
            return f"{count}; remove the columns before i, or add a heading that names them all, since {EXPECTED}"
        if delimiter == ",":
            cure = "write numbers with a decimal point and no thousands separator, and quote a name that has a comma"
            return f"{count}, so a comma may have split one; {cure}, or name each further column in a heading"
        return f"{count}; remove the others, or name each column in a heading"
    for mark, name in _DELIMITERS.items() if fields == 1 else ():
        parts = line.split(None if mark == " " else mark)
        if len(parts) >= width and (is_number(parts[-1]) or "amplitude" in line.lower()):
            if mark == delimiter:
                return "the whole line is in quotation marks, which makes it one field; remove them from every line"
            return f"the fields of this line are parted by {name}; part them by {_DELIMITERS[delimiter]}"
    cut = "see whether the file was cut short, or " * (last and not first)
    if fields == 1:
        cure = f", or put the heading {delimiter.join(COLUMNS)!r} below it" * first
        return f"{shown(line)} is not a link; {cut}delete this line{cure}"
    return f"{count}; {cut}fill in what is missing, since {EXPECTED}"
