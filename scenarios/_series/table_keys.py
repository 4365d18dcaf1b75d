"""The keys of a series that comes from a table."""

import re
from collections.abc import Mapping
from typing import Any

from scenarios._document.form import SCALARS, Choice, Count, Form, Named, Schema, Text, any_case
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting, describe
from scenarios._tables.date_cells import ANY, DateFormat, meaning
from scenarios._tables.options import Start
from scenarios._values.horizon import LAST_YEAR, Date, Month, month_of
from scenarios._values.units import Unit, find_unit, split_quantity

MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


class _DateFormat(Text):
    def parse(self, setting: Setting, context: Any) -> Any:
        return DateFormat(setting.text()).text

    def schema(self, shared: Schema) -> Schema:
        return {"type": ["string"], "pattern": f"%|{any_case('yy', 'excel')}"}


class _Year(Count):
    def parse(self, setting: Setting, context: Any) -> Any:
        if (year := super().parse(setting, context)) > LAST_YEAR:
            raise Invalid(f"must be a year such as 1976, not {setting.value}")
        return year

    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | {"maximum": LAST_YEAR}


class _Fill(Choice):
    """A method, or a number in the table's unit, which is the context."""

    def parse(self, setting: Setting, context: Unit) -> Any:
        if not re.match(r"\s*[-+.\d]", setting.text()):
            return super().parse(setting, context)
        number, text = split_quantity(setting.value)
        if text and text != context.name and find_unit(text) != context:
            wanted = f"give it in {context.name}, not as {describe(setting.value)}"
            raise Invalid(f"stands in for a cell of the table, so {wanted}")
        return number

    def schema(self, shared: Schema) -> Schema:
        words = super().schema(shared)
        return words | {"type": ["number", "string"], "pattern": words["pattern"] + r"|^\s*[-+.\d]"}


class _Cells(Form):
    """What a cell holds, or a list of such."""

    def parse(self, setting: Setting, context: Any) -> Any:
        return tuple(own.text().strip() for own in (setting.listed() if isinstance(setting.value, list) else [setting]))

    def schema(self, shared: Schema) -> Schema:
        return {"type": ["array", *SCALARS], "items": {"type": SCALARS}}


class _Where(Named):
    def parse(self, setting: Setting, context: Any) -> Any:
        found = super().parse(setting, context)
        if empty := [name for name, values in found.items() if not values]:
            raise Invalid(f"needs a value for '{empty[0]}'; write '' for a blank cell")
        return tuple(found.items())

    def admits(self, names: Mapping[str, Any], name: str) -> bool:
        return True

    def schema(self, shared: Schema) -> Schema:
        return {"type": ["object"], "additionalProperties": self.entry.schema(shared) | {"minItems": 1}}


class _Start(Form):
    """A date, or for a yearly cycle a month, or a month and a day."""

    _DAY = r"^\s*(0?[1-9]|1[0-2])-(0?[1-9]|[12]\d|3[01])\s*$"

    def parse(self, setting: Setting, context: Any) -> Any:
        if re.match(r"\s*\d{4}", setting.text()):
            month, day = Date().parse(setting, context)
            return Start(*(month if day is None else day).item().timetuple()[:3])
        if (match := re.match(self._DAY, setting.text(), re.ASCII)) and ANY in meaning(
            ANY, "2000", *map(int, match.groups())
        ):
            return Start(0, int(match[1]), int(match[2]))
        try:
            return Start(0, month_of(setting.text()), 1)
        except Invalid:
            raise Invalid(f"'{setting.value}' is not a date; write one such as 1990-10, or for a cycle oct") from None

    def schema(self, shared: Schema) -> Schema:
        month = Month().schema(shared)
        return month | {"pattern": "|".join((month["pattern"], Date().schema(shared)["pattern"], self._DAY))}


TABLE_KEYS: dict[str, Form] = {
    "column": Text(help="The column's heading, or else its position. It can be left out if only one holds data."),
    "sheet": Text(help="The workbook's sheet. It can be left out if only one visible sheet holds a dated table."),
    "date_format": _DateFormat(help="Settles dates that could be read in two ways, as `DD/MM/YYYY` does."),
    "decimal": Choice(tuple(MARKS), help="`point` or `comma`: settles numbers that could be read in two ways."),
    "where": _Where(_Cells(), "column", help="Keeps the rows with these values: `{station: Upper}`."),
    "date_column": Text(help="The column of dates, where several could be."),
    "year_named_for": Choice(("end", "start"), help="`end` (default) or `start`: the year that names a water year."),
    "start": _Start(help="The date of the first row of a table without dates, or the month in which a cycle starts."),
    "missing": _Cells(help="A code, or several, that marks a gap. `[]` says that a recurring negative number is true."),
    "start_year": _Year(help="Reads the record from this year on, whatever the year in which the horizon starts."),
    "fill": _Fill(("interpolate", "monthly_mean"), help="Repairs gaps: `interpolate`, `monthly_mean` or a number."),
}
