"""Synthetic series in the shapes other than a dated row for each value, each with its details drawn at random."""

import calendar
import random
from dataclasses import dataclass
from datetime import date

import numpy as np

from tests.scenarios.tables.samples import Sample, as_text, old_workbook, workbook

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
SHAPES = []


def shape(function):
    SHAPES.append(function)
    return function


@dataclass
class Draw:
    """Whole years from the month `turn`. `daily` has the volumes of the days of each year and month."""

    rng: random.Random
    delimiter: str
    turn: int
    daily: dict

    def __post_init__(self):
        self.totals = {month: round(sum(values), 2) for month, values in self.daily.items()}
        months = list(self.daily)
        self.years = [months[at : at + 12] for at in range(0, len(months), 12)]
        self.start = "{}-{:02}".format(*months[0])
        self.blank = self.rng.choice(["NA", "---", "-999", "", ""])
        self.encodings = ("utf-8", "utf-8-sig", "utf-16", "cp1252")

    def days(self):
        return [(date(*month, day), value) for month, own in self.daily.items() for day, value in enumerate(own, 1)]

    def month_names(self):
        names = self.rng.choice([calendar.month_abbr[1:], [name.upper() for name in calendar.month_name[1:]], ROMAN])
        return [names[month - 1] for _, month in self.years[0]]

    def other(self):
        return round(self.rng.uniform(0, 99), 2)


def random_shape(seed, lay_out=None):
    rng = random.Random(seed)
    lay_out, turn = lay_out or rng.choice(SHAPES), rng.choice([1, 1, 4, 10])
    first, size = 12 * rng.choice([1923, 1967, 1999, 2019]) + turn - 1, rng.choice([10, 2000])
    months = [(at // 12, at % 12 + 1) for at in range(first, first + 12 * rng.randint(2, 3))]
    daily = {own: [round(rng.uniform(0, size), 2) for _ in range(calendar.monthrange(*own)[1])] for own in months}
    draw = Draw(rng, rng.choice([",", ",", ";", "\t", " ", "xlsx", "xls"]), turn, daily)
    rows, settings = lay_out(draw)
    if draw.delimiter.startswith("xls"):
        content = (workbook if draw.delimiter == "xlsx" else old_workbook)(flows=rows)
    else:
        content = as_text(rng, rows, draw.delimiter, draw.encodings)
    return Sample(content, settings | {"unit": "hm3"}, draw.start, np.array(list(draw.totals.values())))


@shape
def days_across(draw):
    rng = draw.rng
    form, flags = rng.choice(["{}", "FLOW{}", "Vazao{:02}", "D{}"]), rng.random() < 0.3 and draw.delimiter != " "
    dated, headed = rng.random() < 0.3, flags or rng.random() < 0.8
    heading = ["station", *(["Data"] if dated else ["YEAR", "MONTH"])]
    heading += [name for day in range(1, 32) for name in (form.format(day), *[f"FLAG{day}"] * flags)]
    rows = []
    for (year, month), values in draw.daily.items():
        cells = [cell for value in (*values, *[draw.blank] * 3)[:31] for cell in (value, *[rng.choice("AB")] * flags)]
        rows.append(["05AB", *([f"01/{month:02}/{year}"] if dated else [year, month]), *cells])
    return [heading] * headed + rows, {}


@shape
def yearbook(draw):
    rng, rows, names = draw.rng, [], draw.month_names()
    in_column, named_for = rng.random() < 0.3, rng.choice(["start", "end", "both"])
    for months in draw.years:
        first, last = months[0][0], months[-1][0]
        year = {"start": first, "end": last, "both": f"{first}/{last}" if first < last else last}[named_for]
        if not in_column:
            rows += [["Station 2044, synthetic"], [rng.choice(["Daily means {}", "Year: {}"]).format(year)]]
        if not in_column or not rows:
            rows.append([*["Year"] * in_column, rng.choice(["Day", "Tag", "DIA"]), *names])
        for day in range(31):
            cells = [(*draw.daily[month], *[draw.blank] * 3)[day] for month in months]
            rows.append([*[year] * in_column, day + 1, *cells])
        rows += [] if in_column else [["Total", *map(draw.totals.get, months)], []]
    return rows, {"year_named_for": "start"} if named_for == "start" else {}


@shape
def months_down(draw):
    rows, title = [], draw.rng.choice(["Daily means {}", "Year: {}"])
    for months in draw.years:
        year = "/".join(dict.fromkeys(str(year) for year, _ in months))
        rows += [["Station 2044, synthetic"], [title.format(year)], ["Month", *range(1, 32)]]
        rows += [[calendar.month_abbr[own[1]], *(*draw.daily[own], *[draw.blank] * 3)[:31]] for own in months]
    return rows, {}


@shape
def years_written_once(draw):
    draw.delimiter = draw.rng.choice([",", ";", "xlsx"])
    rows = [
        [year if month == 1 or not at else "", calendar.month_abbr[month], total]
        for at, ((year, month), total) in enumerate(draw.totals.items())
    ]
    return [["Year", "Month", "flow"], *rows], {}


@shape
def stations_in_turn(draw):
    form, count = draw.rng.choice(["{}|{}", "{}{:02}"]), draw.rng.randint(2, 6)
    rows = [
        [f"S{at}", *form.format(*month).split("|"), total if at == 1 else draw.other()]
        for month, total in draw.totals.items()
        for at in range(count)
    ]
    return rows, {"where": {"1": "S1"}}


@shape
def both_years(draw):
    names, first = draw.rng.choice([["start", "end"], ["From", "To"], ["Year", "Year"]]), draw.rng.random() < 0.7
    rows = [[*[own[0][0], own[-1][0]][:: 1 if first else -1], *map(draw.totals.get, own)] for own in draw.years]
    return [[*names[:: 1 if first else -1], *draw.month_names()], *rows], {}


@shape
def bare_years(draw):
    total, station, named = draw.rng.random() < 0.5, draw.rng.random() < 0.3, draw.rng.choice([0, -1])
    rows = [[*[410730] * station, own[named][0], *map(draw.totals.get, own)] for own in draw.years]
    rows = [[*row, *[sum(row[-12:])] * total] for row in rows]
    return rows, {} if draw.turn == 1 else {"start": draw.start}


@shape
def thirds_of_months(draw):
    way, rows = draw.rng.choice(["starts", "ends", "middles", "of month", "of year", "in words"]), []
    for (year, month), values in draw.daily.items():
        for third, (start, end) in enumerate([(1, 10), (11, 20), (21, len(values))]):
            day = date(year, month, {"ends": end, "middles": start + 4}.get(way, start))
            stamp = {"of month": [year, month, third + 1], "of year": [year, 3 * month - 2 + third]}.get(way)
            if way == "in words":
                stamp = [year, calendar.month_abbr[month], f"{start}-{end}"]
            rows.append([*(stamp or [f"{day:%d.%m.%Y}"]), sum(values[start - 1 : end])])
    heading = {
        "of month": ["year", "month", "dekad"],
        "of year": ["Year", "Decade"],
        "in words": ["Year", "Month", "Days"],
    }.get(way, ["date"])
    return [[*heading, "flow"], *rows], {}


@shape
def long_table(draw):
    rng, stations = draw.rng, draw.rng.choice([["Upper", "Lower"], ["09380000", "09380001"]])
    rows = [
        [station, "{}-{:02}".format(*month), parameter, total if (at, parameter) == (1, "flow") else draw.other()]
        for month, total in draw.totals.items()
        for at, station in enumerate(stations)
        for parameter in ("stage", "flow")
    ]
    rng.choice([rng.shuffle, list.sort, list.reverse])(rows)
    return [["site_no", "date", "parameter", "value"], *rows], {"where": {"site_no": stations[1], "Parameter": "flow"}}


@shape
def history_in_the_header(draw):
    draw.delimiter = draw.rng.choice([";", "\t", "xlsx"])
    history = [["Datum:"], ["since", "metres"], ["01.01.1901", 412.3], [f"15.06.{draw.years[0][-1][0]}", 412.35]]
    history += [["Position:"], ["since", "east", "north"], [f"{draw.days()[40][0]:%d.%m.%Y}", 14.5, 47.5]]
    form, lead = draw.rng.choice(["%d.%m.%Y", "%d.%m.%Y 00:00:00"]), draw.rng.choice([["Data:"], ["date", "flow"]])
    return [*history[: draw.rng.choice([3, 4, 7])], lead, *([day.strftime(form), own] for day, own in draw.days())], {}


@shape
def two_dates(draw):
    rows = [[f"{day.replace(day.year + 4):%Y-%m-%d}", f"{day:%Y%m%d}", value] for day, value in draw.days()]
    return [["retrieved", "observed", "flow"], *rows], {
        "date_column": draw.rng.choice(["observed", 2]),
        "column": "flow",
    }


@shape
def weap(draw):
    draw.delimiter = draw.rng.choice([",", ";"])
    way = draw.rng.choice(["months", "days", "dates"])
    if way == "months":
        rows = [[*month, draw.other(), total] for month, total in draw.totals.items()]
    else:
        stamp = (lambda day: [day.year, f"{day:%j}"]) if way == "days" else lambda day: [f"{day:%m/%d/%Y}"]
        rows = [[*stamp(day), draw.other(), value] for day, value in draw.days()]
    said = [["# synthetic"], ["$DateFormat = m/d/y"], ["$Columns = Upper river[CMS]", " Lower river[Million m^3]"]]
    return said + rows, {"column": "Lower river"}


@shape
def east_asian(draw):
    heading, form, page = draw.rng.choice(
        [
            ("日付", "{}年{}月{}日", "cp932"),
            ("日期", "{}年{:02}月{:02}日", "gbk"),
            ("日期", "{}年{}月{}日", "big5"),
            ("날짜", "{}년{}월{}일", "euc_kr"),
            ("年|月|日", "{}|{}|{}", "cp932"),
        ]
    )
    draw.encodings = ("utf-8", page)
    rows = [[*form.format(day.year, day.month, day.day).split("|"), value] for day, value in draw.days()]
    return [[*heading.split("|"), "流量"], *rows], {"column": "流量"}


@shape
def model_calendar(draw):
    form = draw.rng.choice(["{}-{:02}-{:02}", "{2:02}/{1:02}/{0}", "{}|{}|{}", "{}{:02}{:02}"])
    values = {month: [draw.other() for _ in range(30)] for month in draw.daily}
    draw.totals = {month: sum(own) for month, own in values.items()}
    rows = [[*form.format(*month, at + 1).split("|"), own[at]] for month, own in values.items() for at in range(30)]
    return [[*(["year", "month", "day"] if "|" in form else ["date"]), "flow"], *rows], {}


@shape
def undated(draw):
    index, wide = draw.rng.random() < 0.5, draw.rng.random() < 0.5
    rows = [[*[at] * index, *[draw.other()] * wide, total] for at, total in enumerate(draw.totals.values())]
    headed, settings = draw.rng.random() < 0.7, {"start": draw.start}
    if wide:
        settings["column"] = "flow" if headed else 2 + index
    if not (index or wide):
        draw.delimiter = draw.rng.choice([",", "xls"])  # which has a decimal comma in quotes
    return [["Synthetic"], [*["step"] * index, *["rain"] * wide, "flow"]] * headed + rows, settings


@shape
def monthly_cycle(draw):
    months, way = draw.years[0], draw.rng.choice(["names", "numbers", "counted", "across", "bare"])
    values = [draw.totals[month] for month in months]
    draw.totals = dict(zip(draw.totals, values * 3, strict=False))
    names = [calendar.month_abbr[month] for _, month in months]
    labels = {"numbers": [month for _, month in months], "counted": range(1, 13)}.get(way, names)
    if way == "across":
        rows = [["node", *names], ["rain", *[draw.other()] * 12], ["flow", *values]]
    elif way == "bare":
        rows = [["rain", "flow"], *([draw.other(), value] for value in values)]
    else:
        rows = [["month", "flow"], *map(list, zip(labels, values, strict=True))]
    return rows, {"cycle": "monthly", "column": "flow"} | ({"start": names[0]} if way in ("counted", "bare") else {})


@shape
def daily_cycle(draw):
    days = [(day, value) for day, value in draw.days() if (day.month, day.day) != (2, 29)][:365]
    values = {(day.month, day.day): value for day, value in days}
    values[2, 29] = values[2, 28]
    draw.totals = {own: sum(values[own[1], at + 1] for at in range(len(draw.daily[own]))) for own in draw.daily}
    heading, form = draw.rng.choice([("month|day", "%m|%d"), ("when", "%d-%b"), ("when", "%m/%d"), ("rain", "")])
    rows = [[*(day.strftime(form).split("|") if form else [draw.other()]), value] for day, value in days]
    settings = {"cycle": "daily", "column": "flow"} | ({} if form else {"start": draw.turn})
    return [[*heading.split("|"), "flow"], *rows], settings
