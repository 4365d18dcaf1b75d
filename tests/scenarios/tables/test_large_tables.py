"""The shortcuts that large tables take give what the plain rules give."""

import csv
import random
import re

import numpy as np
import pandas as pd
import pytest

import scenarios
from scenarios._tables.date_cells import packed_date, written_date
from scenarios._tables.date_columns import DateColumns, find_dates
from scenarios._tables.text import Delimited, Spaced, read_text
from tests.scenarios.tables.samples import read
from tests.scenarios.tables.shapes import random_shape
from tests.scenarios.tables.test_random_tables import check_layout

DAYS = pd.date_range("1990-01-01", "2001-12-31", name="date")


@pytest.fixture
def all_in_bulk(monkeypatch):
    """Every table is taken for a large one."""
    monkeypatch.setattr("scenarios._tables.text.FEWEST_CELLS", 0)


@pytest.fixture
def column(tmp_path):
    def reading(content, name, **settings):
        (tmp_path / "q.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read({"file": tmp_path / "q.csv", "column": name, "unit": "hm3", **settings})

    return reading


def flows():
    return pd.DataFrame(np.random.default_rng(1).uniform(0, 900, (DAYS.size, 12)).round(2), DAYS, list("abcdefghijkl"))


def totals(series):
    return series["2000-01":"2000-03"].resample("MS").sum()


def test_any_layout_reads_back_the_same_in_bulk(tmp_path, all_in_bulk):
    for seed in range(1000, 1150):
        check_layout(seed, tmp_path / "flows.dat")
        check_layout(seed, tmp_path / "flows.dat", random_shape)


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), (" ", ".")])
def test_a_gap_in_a_large_table_is_named_by_its_line(column, delimiter, mark):
    frame = flows()
    frame.loc["1995-05-05", "b"], frame.loc["2000-02-03", ["c", "d", "e"]] = np.nan, [-999, np.inf, np.nan]
    content = frame.to_csv(sep=delimiter, decimal=mark, na_rep="M", date_format="%m/%d/%Y")
    for name in "ab":
        np.testing.assert_allclose(column(content, name).values, totals(frame[name]))
    for name in "cde":
        with pytest.raises(scenarios.ScenarioError, match=r"2000-02-03, in the step 2000-02 .*line 3687"):
            column(content, name)


def test_a_common_word_is_missing_among_numbers_but_makes_no_series_of_a_flag_column(column):
    frame = flows().assign(state="Ice")
    frame.iloc[::3, 0] = np.nan
    found = column(frame.to_csv(na_rep="Ice"), "a", fill=0)
    np.testing.assert_allclose(found.values, totals(frame.a))
    assert found.reading.data_columns() == tuple("abcdefghijkl")


def test_an_overflow_is_not_filled_when_the_rest_of_its_column_is_text(column):
    frame = flows().astype(object)
    frame.loc["1990-05-05", "a"], frame.loc["2000-02-03", "a"] = "Eqp", "1e999"
    with pytest.raises(scenarios.ScenarioError, match="no clear number for 2000-02-03"):
        column(frame.to_csv(), "a", fill="interpolate")


@pytest.mark.parametrize("word", ["inf", "-Inf", "+INFINITY", "∞"])
@pytest.mark.parametrize("start", ["1990", "2000"], ids=["large", "small"])
@pytest.mark.parametrize("end", ["2000-02-03", "2001-06-30"], ids=["rare", "common"])
def test_infinity_is_not_a_gap_to_fill(column, word, start, end):
    frame = flows()[start:].astype(object)
    frame.loc["2000-02-03":end, "a"] = word
    with pytest.raises(scenarios.ScenarioError, match="no clear number for 2000-02-03"):
        column(frame.to_csv(), "a", fill=0)


@pytest.mark.parametrize("word", ["inf", "∞"])
@pytest.mark.parametrize("rows", [slice(None), slice("2000-01", "2000-03")], ids=["large", "small"])
def test_a_column_of_infinity_is_not_passed_over_for_its_neighbour(column, word, rows):
    content = flows()[rows].assign(limit=word).to_csv()
    assert column(content, "a").reading.data_columns() == (*"abcdefghijkl", "limit")


@pytest.mark.parametrize("cell", ["5\N{NO-BREAK SPACE}", "\N{THIN SPACE}5", '" 5"'])
@pytest.mark.parametrize("start", ["1990", "2000"], ids=["large", "small"])
def test_padding_of_any_kind_is_dropped_between_spaces(column, cell, start):
    frame = flows()[start:].copy()
    frame.loc["2000-02-03", "a"] = 5555
    found = column(frame.to_csv(sep=" ").replace("5555.0", cell), "a")
    np.testing.assert_allclose(found.values, totals(frame.a.replace(5555, 5)))


def test_a_rare_mark_among_whole_numbers_is_not_guessed(column):
    frame = flows().round().astype(int).astype(object)
    expected = totals(frame.astype(float).drop(pd.Timestamp("2000-02-03")).a)
    frame.loc["2000-02-03", ["a", "b", "c"]] = ["1,5", "1.5", "1.250"]
    content = frame.to_csv(sep=";")
    np.testing.assert_allclose(column(content, "a").values, expected + np.array([0, 1.5, 0]))
    assert column(content, "b").values[1] % 1 == 0.5
    with pytest.raises(scenarios.ScenarioError, match=r"'1\.250' could have decimals or thousands"):
        column(content, "c")


def test_short_rows_are_padded(column):
    frame = flows()
    heading, *lines = frame.assign(note="").to_csv(lineterminator="\n").split("\n")
    content = "\n".join([heading, lines[0] + "checked", *(line.rstrip(",") for line in lines[1:])])
    np.testing.assert_allclose(column(content, "l").values, totals(frame.l))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
@pytest.mark.parametrize("footnote", ["", "* geschätzt"])
def test_accents_are_read_at_either_end_of_a_large_file(column, encoding, footnote):
    frame = flows().rename(columns={"a": "Œuf"})
    content = (frame.to_csv(lineterminator="\r\n") + footnote).encode(encoding)
    np.testing.assert_allclose(column(content, "Œuf").values, totals(frame["Œuf"]))


def random_text(rng):
    signs = ["1", "23.5", "1990-01-01", "é", ",", ",", " ", "\t", '"', '""', "\n", rng.choice(["\n", "\r\n", "\r"])]
    text = "".join(rng.choices(signs, k=rng.randrange(300)))
    return text, re.split(r"\r\r\n|\r\n|\r|\n", text)


def test_lines_are_measured_as_the_csv_module_splits_them():
    for seed in range(300):
        text, lines = random_text(random.Random(seed))
        grid, rows = Delimited(lines, ","), list(range(len(lines)))
        cells = [[cell.strip() for cell in next(csv.reader([line], skipinitialspace=True))] or [""] for line in lines]
        assert read_text(text.replace('"', "`").encode()).lines == [line.replace('"', "`") for line in lines], seed
        assert grid.widths(rows) == list(map(len, cells)), seed
        assert grid.used() == [at for at in rows if lines[at].strip(', \t"')], seed
        for at in range(4):
            assert grid.column(rows, at) == [row[at] if at < len(row) else "" for row in cells], seed


def test_spaced_lines_are_measured_as_they_are_split():
    for seed in range(100):
        _, lines = random_text(random.Random(seed))
        grid, rows = Spaced([line.replace('"', " ") for line in lines], " "), list(range(len(lines)))
        cells = [line.replace('"', " ").split() for line in lines]
        assert grid.widths(rows) == list(map(len, cells)), seed
        for at in range(4):
            assert grid.column(rows, at) == [row[at] if at < len(row) else "" for row in cells], seed


@pytest.mark.parametrize("form", ["{} {}", "{}  {}", "{}\t{}", " {} {}", "{} {} "])
def test_one_line_spaced_otherwise_shifts_no_column(column, form):
    frame = flows()
    lines = frame.to_csv(sep=" ", lineterminator="\n").split("\n")
    at = 1 + DAYS.get_loc("2000-02-03")
    lines[at] = form.format(*lines[at].split(" ", 1))
    for name in "al":
        np.testing.assert_allclose(column("\n".join(lines), name).values, totals(frame[name]))


FORMS = ["{y}-{a}-{b}", "{y}/{a}.{b}", "{a}/{b}/{y}", "{a}.{b}.{y}", "{a}-{name}-{y}", "{a} {name} {y}"]
FORMS += ["{y}{a}{b}", "{a}{b}{y}", "{y}|{a}|{b}", "{y}|{a}|{b}|"]
TIMES = ["", "", "", " 00:00", "T9:30", "T17:45", " 23:59:59", " 24:00", " 24:00:01", " 12:75", " 01:00:00 PM", "é"]


def random_date(rng):
    a, b = (rng.choice(["{}", "{:02}"]).format(rng.choice([0, 1, 2, 2, 4, 12, 13, 28, 29, 30, 31, 32])) for _ in "ab")
    year = rng.choice(["0000", "0001", "1900", "1967", "2000", "9999", "67"])
    name = rng.choice(["Feb", "OCT", "mai", "Mon", "xyz"])
    return rng.choice(FORMS).format(y=year, a=a, b=b, name=name) + rng.choice(TIMES)


@pytest.mark.parametrize(
    "dates",
    [
        DateColumns((0,), written_date),
        DateColumns((0,), packed_date),
        find_dates([["year", "month", "day"], ["2000", "1", "1"], ["2000", "1", "2"]], None)[0],
    ],
    ids=["written", "packed", "parts"],
)
@pytest.mark.parametrize("middle", [" 06:15", "T06:15:30"])
def test_dates_read_at_once_mean_what_each_does_alone(dates, middle):
    rng, count = random.Random(1), len(dates.columns)
    rows = [[*random_date(rng).split("|", count - 1), "", ""][:count] for _ in range(20_000)]
    rows[len(rows) // 2][0] = f"2000-01-01{middle}"
    meanings = dates.read_all([list(cells) for cells in zip(*rows, strict=True)])
    found = [{order: tuple(all_[at]) for order, all_ in meanings.items() if all_[at, 1]} for at in range(len(rows))]
    assert found == [dates.of(row) for row in rows]
    assert sum(map(bool, found)) > 100
