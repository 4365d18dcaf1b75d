"""Synthetic series in random layouts, and reading one series back through a scenario."""

import calendar
import csv
import io
import random
import warnings
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import openpyxl
import xlwt

import scenarios


@dataclass
class Read:
    values: np.ndarray
    reading: object
    warnings: list[str]


def read(series, start="2000-01", step="month", **length):
    """The series as a reservoir's inflow in hm3, with how it was read and the warnings about it."""
    lake = {"capacity": 1e9, "initial": 0, "inflow": series}
    horizon = {"start": start, "step": step, **(length or {"months": 3})}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scenarios.ScenarioWarning)
        scenario = scenarios.load({"horizon": horizon, "reservoirs": {"lake": lake}})
    (reading,) = [reading for reading in scenario.readings if reading.setting == "reservoirs.lake.inflow"]
    messages = [warning.message for warning in scenario.warnings if warning.setting == reading.setting]
    return Read(scenario.reservoirs[0].inflow, reading, messages)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def old_workbook(epoch_1904=False, **sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = epoch_1904
    dated, plain = xlwt.easyxf(num_format_str="DD/MM/YYYY"), xlwt.easyxf()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell, dated if isinstance(cell, date) else plain)
    book.save(content)
    return content.getvalue()


DAY_FORMS = {
    "Date": [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d-%b-%Y",
        "%d-%b-%y",
        "%d/%m/%y",
        "%m/%d/%y",
    ],
    "time": ["%Y%m%d", "%Y-%m-%d 00:00:00", "%Y-%m-%dT09:00Z", "%d %B %Y", "excel"],
    "Year|Month|Day": ["%Y|%m|%d"],
    "Day|Month|Year": ["%d|%b|%Y"],
}
MONTH_FORMS = {"Month": ["%Y-%m", "%b-%y", "%Y%m", "%m/%Y", "%b %Y"], "Year|Month": ["%Y|%m", "%Y|%b"]}


@dataclass
class Sample:
    content: bytes
    settings: dict
    start: str
    totals: np.ndarray


def random_table(seed):
    """A table of volumes with everything about its layout drawn at random, and its monthly totals."""
    rng = random.Random(seed)
    first = 12 * rng.choice([1905, 1967, 1998, 2019, 2290]) + rng.randrange(12)
    wide, daily = rng.choice([(True, False), (False, True), (False, False), (False, False)])
    months = [divmod(first + at, 12) for at in range(12 * rng.randint(2, 3) if wide else rng.randint(14, 30))]
    ends = rng.random() < 0.3
    days = [date(y, m + 1, calendar.monthrange(y, m + 1)[1] if ends else 1) for y, m in months]
    if daily:
        months = months[: rng.randint(2, 4)]
        count = sum(calendar.monthrange(y, m + 1)[1] for y, m in months)
        days = [days[0].replace(day=1) + timedelta(at) for at in range(count)]
    size = rng.choice([10, 2000, 3e6])
    values = [round(rng.uniform(-0.1, 1) * size, 2) for _ in days]
    totals = np.bincount([12 * day.year + day.month - 1 - first for day in days], values)
    delimiter = rng.choice([",", ",", ";", "\t", " ", "xlsx"])
    heading, rows, settings = (_wide if wide else _long)(rng, days, values, daily, delimiter)
    if rng.random() < 0.25:
        rows.reverse()
    if rng.random() < 0.3:
        rows.insert(rng.randrange(len(rows)), [])
    above = rng.sample(
        [["Synthetic flows, 1905 to 2020"], ["# by é. 12,5;3"], ["Station", "410730"], []], rng.randint(0, 3)
    )
    below = rng.sample(
        [[], ["Mean", 12.5], ["* provisional; 2 values estimated"], ["1906-2020", 7.25]], rng.randint(0, 3)
    )
    if not heading:
        above = [row for row in above if len(row) < 2]
    rows = above + heading + rows + below
    content = workbook(flows=rows) if delimiter == "xlsx" else as_text(rng, rows, delimiter)
    return Sample(content, settings | {"unit": "hm3"}, f"{first // 12}-{first % 12 + 1:02}", totals)


def _wide(rng, days, values, daily, delimiter):
    total = rng.random() < 0.5
    names = (
        [day.strftime("%b") for day in days[:12]] if rng.random() < 0.7 else [f"{day:%B}".upper() for day in days[:12]]
    )
    rows = [
        [days[at + 11].year, *values[at : at + 12], *[sum(values[at : at + 12])] * total]
        for at in range(0, len(days), 12)
    ]
    return [["Year" if days[0].month == 1 else "WY", *names, *["Total"] * total]], rows, {}


def _long(rng, days, values, daily, delimiter):
    forms = DAY_FORMS if daily or rng.random() < 0.5 else MONTH_FORMS
    title, form = rng.choice([(title, form) for title in forms for form in forms[title]])
    if form == "excel":
        form = "%Y-%m-%d" if days[0].year < 1930 else form
    dates = [
        [str((day - date(1899, 12, 30)).days)] if form == "excel" else day.strftime(form).split("|") for day in days
    ]
    if delimiter == "xlsx" and title == "Date":
        dates = [[day] for day in days]
    if rng.random() < 0.15:
        return [], [[*stamp, value] for stamp, value in zip(dates, values, strict=True)], {}
    others = rng.sample(["stage", "flag", "rain"], rng.randint(0, 3))
    names = rng.sample([*others, "Débit"], len(others) + 1)

    def cell(name, value):
        missing = rng.choice(["NA", "---", "-999", *[""] * (delimiter != " ")])
        other = rng.choice("AP") if name == "flag" else missing if rng.random() < 0.1 else rng.uniform(0, 99)
        return value if name == "Débit" else other

    rows = [[*stamp, *(cell(name, value) for name in names)] for stamp, value in zip(dates, values, strict=True)]
    heading = [[*title.split("|"), *names]]
    if rng.random() < 0.3:
        heading.append(["-"] * len(dates[0]) + [rng.choice(["(hm3)", "14n"]) for _ in names])
    alone = others in ([], ["flag"]) and rng.random() < 0.5
    return heading, rows, {} if alone else {"column": rng.choice(["Débit", " débit ", "DÉBIT"])}


def as_text(rng, rows, delimiter, encodings=("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")):
    mark = rng.choice(".,")
    thousands = rng.choice(["", "", "," if mark == "." else ".", "'" if delimiter == " " else " "])

    def text(cell):
        return f"{cell:,.2f}".translate({44: thousands, 46: mark}) if isinstance(cell, float) else str(cell)

    end, out = rng.choice(["\n", "\r\n", "\r"]), io.StringIO()
    cells = [list(map(text, row)) for row in rows]
    if delimiter == " ":
        width = rng.choice([0, 16])
        out.writelines(" ".join(cell.rjust(width) for cell in row) + end for row in cells)
    else:
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(out, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(cells)
    return out.getvalue().encode(rng.choice(encodings))
