"""What a scenario says of a table."""

from typing import NamedTuple

#: Headings, each with the values that its rows must have.
Where = tuple[tuple[str, tuple[str, ...]], ...]
#: The codes for a gap as they were written, or None if the scenario says nothing of them.
Missing = tuple[str, ...] | None


class Start(NamedTuple):
    """The date of a table's first value. That of a yearly cycle needs no `year`, which is then 0."""

    year: int
    month: int
    day: int


class Options(NamedTuple):
    """The settings that bear on how a table is found. `step` is the horizon's, and `cycle` 'monthly' or 'daily'.

    A table of `points` holds a curve, and has no dates.
    """

    sheet: str | None = None
    date_format: str | None = None
    decimal: str | None = None
    date_column: str | None = None
    year_named_for: str | None = None
    start: Start | None = None
    step: str = ""
    cycle: str = ""
    where: Where = ()
    points: bool = False


class Pick(NamedTuple):
    """The settings that take one record from a table. It is `filled` if the scenario repairs its gaps."""

    column: str | None = None
    missing: Missing = None
    start_year: int | None = None
    filled: bool = False
