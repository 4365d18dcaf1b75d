"""The keys of a horizon and of a series."""

from typing import Literal, Required

from typing_extensions import TypedDict

Name = str | int
Quantity = float | str


class SeriesKeys(TypedDict, total=False):
    """A value that changes over time. Give one of value, values, monthly, annual and file."""

    value: Quantity
    values: list[Quantity]
    monthly: list[Quantity] | dict[str, Quantity]
    annual: Quantity
    pattern: list[Quantity] | dict[str, Quantity]
    file: str
    column: Name
    sheet: Name
    date_format: str
    decimal: Literal[".", ",", "point", "comma"]
    start_year: int
    fill: Literal["interpolate", "monthly_mean"] | Quantity
    unit: str
    scale: Quantity
    growth: Quantity


Series = Quantity | list[Quantity] | SeriesKeys


class HorizonKeys(TypedDict, total=False):
    """The time to plan for: a start, and one of end, years and months."""

    start: Required[str]
    end: str
    years: int
    months: int
    step: Literal["month", "week", "day"]
    water_year_start: str | int
