import codecs
import re

import pytest

import scenarios
from tests.scenarios.basins import VALLEY, content, edited, problems, write

pytestmark = pytest.mark.filterwarnings("error::scenarios.ScenarioWarning")
ACCENTED = VALLEY.replace("weir", "Açude").replace("m3/s", "m³/s")


def indented(unit):
    return re.sub(r"(?m)^(  )+", lambda found: unit * (len(found[0]) // 2), ACCENTED)


@pytest.fixture
def load(tmp_path):
    return lambda text: scenarios.load(write(tmp_path, text))


@pytest.mark.parametrize(
    "saved",
    [
        ACCENTED.encode("utf-8-sig"),
        ACCENTED.encode("utf-16"),
        ACCENTED.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + ACCENTED.encode("utf-16-be"),
        ACCENTED.encode("utf-32"),
        ACCENTED.replace("\n", "\r\n") + "\x1a",
        ACCENTED.replace("\n", "\r"),
        ACCENTED.replace(": ", ":\t").replace("\n", "\t\n\t\n\t# a note\n"),
        ACCENTED.replace(": ", ":\xa0"),
        indented("\t"),
        indented("\xa0\xa0"),
        ACCENTED.replace("\n    ", "\n  \t"),
        f"---\n{ACCENTED}---\n",
        ACCENTED.replace("min_storage: 10", "min_storage: 1e1").replace("capacity: 10", "capacity: 010"),
        ACCENTED.replace("[1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1]", "[1,2,3,4,5,6,6,5,4,3,2,1]"),
        ACCENTED.replace("{capacity: 2, cost: 5,", "{<<: [{cost: 5}, {cost: 6, capacity: 9}], capacity: 2,"),
    ],
    ids=range(16),
)
def test_a_file_as_people_save_it_equals_its_clean_twin(load, saved):
    assert content(load(saved)) == content(load(ACCENTED))


@pytest.mark.parametrize("saved", [ACCENTED.encode("cp1252"), ACCENTED.encode() + b"# caf\xe9"], ids=["all", "part"])
def test_a_windows_code_page_is_read_and_said_to_be_a_guess(load, saved):
    with pytest.warns(scenarios.ScenarioWarning, match="UTF-8"):
        assert content(load(saved)) == content(load(ACCENTED))


@pytest.mark.parametrize("name", ["NO", "on", "01234500", "1e3", "1:30", "2020-01-01", "0x1F", "水库", "=1+1"])
def test_a_name_is_never_taken_for_another_type(load, name):
    basin = load(VALLEY.replace("weir", name))
    assert basin.junctions[0].name == basin.reservoirs[0].downstream == name


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("[1, 2, 3,", "[1,000, 3,", 17, "'1,000'"),
        ("[1, 2, 3,", "[1,500, 3,", 17, "'1,500'"),
        ("[1, 2, 3,", "[1,5, 2, 3,", 17, "'1,5'"),
        ("[1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1]", "[1,050,3,4,5,6,6,5,4,3,2,1]", 17, "'1,050'"),
        ("capacity: 2,", "capacity: 2,5,", 19, "'2,5'"),
        ("capacity: 2,", "capacity: 2,000 Ml/d,", 19, "thousands"),
        ("capacity: 2,", "capacity:2,", 19, "space after the colon"),
        ("capacity: 2,", "max_flow: 2,", 19, "'capacity'"),
        ("  well.2:", "  well: {}\n  well.2:", 20, "first on line 19"),
        ("annual_limit: 12}", "annual_limit: 12", 19, "closing bracket"),
        ("flows.csv", '"C:\\data\\flows.csv"', 10, "backslash"),
        ("name: Valley", "name: Valley: north", 1, "quotes"),
        ("name: Valley", "name: *valley", 1, "&valley"),
        ("name: Valley", "name: &a [*a]", 1, "&a"),
        ("name: Valley", "name: Val\x00ley", 1, "U+0000"),
        ("name: Valley", "name: !!python/object/apply:os.getcwd []", 1, "tag"),
        ("outlets: [sea]", 'outlets: [sea, "\\e[2J"]', 30, "control"),
        ("links:", "---\nlinks:", 32, "second document"),
        ("sources:\n", "sources:\n    spring:\n\tcapacity:\n", 20, "tab"),
    ],
)
def test_what_yaml_would_misread_is_refused_at_its_line(load, old, new, line, said):
    found = problems(load, edited(old, new))
    assert [problem.line for problem in found if said in problem.message] == [line]


def test_commas_that_may_be_decimal_get_a_warning_where_the_count_is_right(load):
    with pytest.warns(scenarios.ScenarioWarning, match="'1,2'"):
        load(edited("[1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1]", "[1,2, 3,4, 5,6, 6,5, 4,3, 2,1]"))


def test_tabs_whose_width_decides_the_meaning_are_refused(load):
    text = VALLEY + "policies:\n  wet:\n\tdry:\n"
    assert "use only spaces" in problems(load, text)[0].message


@pytest.mark.parametrize("text", ["", "# nothing\n", "month,flow\n2020-01,3\n", "- a\n- b\n"])
def test_a_file_that_is_no_scenario_says_how_to_start_one(load, text):
    assert "planner init" in problems(load, text)[0].message


def test_all_problems_come_at_once_even_without_a_horizon(load):
    text = VALLEY
    for old, new in [
        ("2020-01", "2020-13"),
        ("capacity: 0.1", "capasity: 0.1"),
        ("column: wet", "colum: wet"),
        ("cost: 5,", "cost: 5, cost: 6,"),
        ("2 m3/s", "2 m3/z"),
        ("supply: equal", "supply: equl"),
        ("weir -> sea", "weir -> see"),
    ]:
        text = text.replace(old, new, 1)
    assert [(problem.line, problem.setting) for problem in problems(load, text)] == [
        (3, "horizon.start"),
        (6, "reservoirs.St. Anne.capasity"),
        (10, "reservoirs.St. Anne.inflow.colum"),
        (19, "sources.well.cost"),
        (23, "demands.town.demand"),
        (24, "demands.town.supply"),
        (36, "links.weir -> see"),
    ]


def test_messages_hold_nothing_that_a_terminal_would_obey(load):
    assert "\x1b" not in "".join(map(str, problems(load, VALLEY + '"\\e[2J": 1\n')))


@pytest.mark.parametrize(
    ("text", "value"),
    [("2 m3/s", "2 m3/s"), ("null", None), ("a: b", "a: b"), ("{monthly: [1, 2]}", {"monthly": ["1", "2"]})],
)
def test_a_value_typed_on_one_line(text, value):
    assert scenarios.parse_value(text) == value
