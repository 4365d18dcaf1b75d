"""The JSON Schema and the reader agree, as judged by an independent validator."""

import copy
import warnings
from pathlib import Path

import jsonschema
import pytest
import yaml

import scenarios

SCHEMA = scenarios.schema()
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
PINNED = Path(__file__).parents[1] / "released" / "basin"
BASIN = {
    "horizon": {"start": "2020-01", "years": 1},
    "reservoirs": {"lake": {"capacity": 100, "initial": 50}},
    "junctions": {"weir": None},
    "sources": {"well": None},
    "demands": {"town": {"demand": 5}},
    "outlets": ["sea"],
    "links": {"lake -> town": None, "well -> town": None},
}
TWELVE = "1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1"
MONTHS = "jan: 1, Feb: 1, march: 1, 4: 1, may: 1, jun: 1, jul: 1, aug: 1, Sept.: 1, oct: 1, nov: 1"
#: For each setting, the values that are legal and those that are not, as they would be typed.
PROBES = {
    "format": ("1 | '1' | 1.0", "2 | 0 | one"),
    "name": ("2024 | true | NO | null", "[a] | {a: 1}"),
    "discount_rate": ("0 | 0.035 | 3.5% | 100 %", "5 | '1' | -1% | 4 EUR | [1]"),
    "options.dam": (
        "{expands: reservoirs.lake.capacity, up_to: 2 TAF, cost: 9 EUR, fixed_cost: 1e3, from: 2020-03, built: 0}",
        "null | {expands: reservoirs.lake.capacity} | {expands: reservoirs.lake.initial, up_to: 1}"
        " | {expands: reservoirs.lake.capacity, up_to: 0 hm3}"
        " | {expands: reservoirs.lake.capacity, up_to: 1, from: 2020}",
    ),
    "policies.works.capital_cost": ("0 | 5e6 | 12.5 EUR", "-1 | 5% | 2 EUR/m3 | '1,000' | [1]"),
    "colour": ("", "blue"),
    "units": ("{volume: TAF, flow: cfs} | {volume: acre-feet} | {currency: 978}", "{volume: m3/s} | {flow: hm3} | hm3"),
    "units.flow": ("mgd | USMGD | ImpMGD | MIGD | UK mgd | ImpMG/d", "ImpMG | gallons"),
    "horizon": (
        "{start: 2020-1, months: '3'} | {start: 2020-01-15, end: 2020-03-01, step: Day}"
        " | {start: 2020-01, years: 1, end: null}",
        "null | {start: 2020-01} | {years: 1} | {start: 2020-01, years: 1, months: 2} | {start: 2020, years: 1}"
        " | {start: 2020-13, years: 1} | {start: 2020-01, years: 0} | {start: 2020-01, years: 1.5}",
    ),
    "horizon.step": ("week | MONTH", "hour | 7"),
    "horizon.water_year_start": ("10 | oct | October | '04'", "13 | 0 | autumn"),
    "foresight": (
        "perfect | Perfect | {window: 3} | {window: 3, commit: null}",
        "none | 3 | {commit: 1} | {window: 0}",
    ),
    "outlets": ("[sea, 1.5] | null", "sea | [sea, null] | [sea, ''] | [[sea]]"),
    "reservoirs.lake": ("{capacity: 9, initial: 1, area: 2, evaporation: 3}", "null | {capacity: 9} | 9"),
    "reservoirs.lake.capacity": (
        f"1e3 | 0.1 km3 | 300TAF | 90 million m3 | 100 hm³ | [{TWELVE}] | {{monthly: [{TWELVE}]}}",
        "-5 | -5 hm3 | big | 5 bananas | 5 m3/s | 50% | unlimited | true | null | [] | {} | {annual: 5} | '1,000'",
    ),
    "reservoirs.lake.initial": ("50% | 100 % | 2 TAF", "150% | -1 | initial | [1] | {value: 1}"),
    "reservoirs.lake.final": ("initial | Initial | 10%", "start | -1 | 101%"),
    "reservoirs.lake.min_storage": ("10% | {value: 10, unit: '%'}", "2 mm"),
    "reservoirs.lake.evaporation": ("null", "100"),
    "reservoirs.lake.area": (
        "5 | 40 ha | {file: curve.csv, columns: [v, h], units: [hm3, ha]} | [[0, 1], [100 hm3, 5 km2]]",
        "[] | [1, 2] | [[0, 1, 2]] | 5 hm3 | [[0, -1]]",
    ),
    "reservoirs.lake.elevation": (
        "[[0, -20], [100, 5]] | [[0, 900 ft], [0.1 km3, 290 m]] | [[0, 300]]"
        " | {file: curve.csv, columns: [v, h]} | {file: curve.csv, columns: [v, h], units: [AF, ft], scale: 2}",
        "300 | [] | [300, 310] | [[0, 1 km2]] | [[0, 1 mm]] | [[-1, 1]] | {value: 1} | {file: curve.csv}"
        " | {columns: [v, h]} | {file: curve.csv, columns: [v]} | {file: curve.csv, columns: [v, null]}"
        " | {file: curve.csv, columns: [v, h], units: [ft, AF]} | {file: curve.csv, columns: [v, h], units: ft}",
    ),
    "reservoirs.lake.dead_storage": ("10 | 10% | 2 TAF", "-1 | 101% | [1] | 3 m"),
    "reservoirs.lake.outlet_capacity": (
        f"3 | 5 m3/s | unlimited | [{TWELVE}] | {{by_storage: lake, points: [[0, 0], [100, 9]], unit: m3/s}}",
        "-1 | 3 hm3 | {by_storage: lake}",
    ),
    "links.lake -> town.capacity": (
        "{by_storage: lake, points: [[0, 9], [1 TAF, 2]], scale: 50%} | {by_storage: lake, points: [[0, 2 cfs]]}",
        "{points: [[0, 1]]} | {by_storage: lake, points: 3} | {by_storage: lake, points: [[0, -1]]}"
        " | {by_storage: lake, points: [[0, 1]], value: 1} | {by_storage: lake, points: [[0, 1]], unit: hm3}"
        " | {by_storage: [lake], points: [[0, 1]]} | {by_storage: lake, points: [[0, 1]], scale: -1}",
    ),
    "links.lake -> town.min_flow": ("{by_storage: lake, points: {file: curve.csv, columns: [v, h]}}", "unlimited"),
    "links.lake -> town.hydropower": (
        "null | {efficiency: 90%, head: 300 ft, tailwater: null} | {efficiency: 1, head: 9, capacity: unlimited}"
        f" | {{efficiency: 0.9, head: {{monthly: [{TWELVE}]}}, capacity: 650 MW, price: -5 EUR/MWh}}"
        " | {efficiency: 0.9, head: 9, capacity: 195 GWh/month, price: {value: 0.05, unit: EUR/kWh}}"
        f" | {{efficiency: 0.9, head: 9, capacity: {{values: [{TWELVE}], unit: GWh}}}}"
        " | {efficiency: 0.9, head: 9, capacity: {annual: 12 GWh}}",
        "0.9 | {head: 9} | {efficiency: 0.9} | {efficiency: 90, head: 9} | {efficiency: 0, head: 9}"
        " | {efficiency: 0.9, head: 9, tailwater: 1} | {efficiency: 0.9, head: -9} | {efficiency: 0.9, head: 9 MW}"
        " | {efficiency: 0.9, head: 9, capacity: 5 GWh} | {efficiency: 0.9, head: 9, capacity: 5 m3/s}"
        " | {efficiency: 0.9, head: 9, price: 5 EUR/m3} | {efficiency: 0.9, head: {annual: 9}}",
    ),
    "reservoirs.lake.target": (
        "{storage: 50%, penalty: 1} | {storage: 5, priority: 2}"
        " | [{storage: 5, priority: 1}, {storage: 9, penalty: 1}]",
        "{storage: 5} | {storage: 5, penalty: -1} | 5 | {storage: 5, penalty: 1, priority: 1} | [5] | [{storage: 5}]"
        " | {storage: 5, priority: 0} | [null]",
    ),
    "reservoirs.lake.value": (
        f"5 | 0.1 EUR/m3 | {{monthly: [{TWELVE}]}} | [{{up_to: 30%, price: 2}}, {{up_to: 90, price: {{value: 1}}}}]",
        "-1 | [] | {up_to: 5, price: 1} | [{up_to: 5}] | [{up_to: 5, price: 1}, 2] | [{up_to: 5 m3/s, price: 1}]",
    ),
    "triggers.low": (
        "{watch: lake, below: 5, until: 50%, restrict: {town: 0.3}, scale: {demands.*.demand: 90%}}"
        " | {watch: [lake], below: {value: 5}, set: {sources.well.capacity: unlimited, sources.well: {cost: 1}}}",
        "null | {watch: lake} | {watch: [], below: 5} | {watch: [lake, lake], below: 5}"
        " | {watch: lake, below: 5, restrict: {town: 30}} | {watch: lake, below: 5, restrict: {town: }}"
        " | {watch: lake, below: 5, set: {sources.well.cost: }}"
        " | {watch: lake, below: 5, scale: {sources.well.cost: -1}}",
    ),
    "sharing": ("fair | Efficient | null", "equal | true"),
    "reservoirs.lake.downstream": ("weir", "[weir] | ''"),
    "junctions.weir.inflow": (
        f"-3 | 2 m3 s-1 | 4 cumecs | 3 Ml per day | {{monthly: {{{MONTHS}, dec: 1}}}} | {{value: 1, growth: -2%}}"
        f" | {{annual: 12, pattern: [{TWELVE}]}} | {{values: [{TWELVE}], unit: hm3}} | {{value: 1, file: null}}",
        f"3 hm3 | {{monthly: [1, 2]}} | {{monthly: {{{MONTHS}}}}} | {{monthly: {{{MONTHS}, xyz: 1}}}}"
        f" | {{value: 1, annual: 2}} | {{value: 1, column: a}} | {{value: 1, pattern: [{TWELVE}]}} | {{scale: 2}}"
        " | {value: 1, growth: 5} | {value: 1, unit: km2} | {value: [1]} | {value: 1, scale: much}",
    ),
    "junctions.fork.inflow": (
        "{file: dated.csv, missing: -100, date_column: 1, year_named_for: End, where: {site: a}}"
        " | {file: dated.csv, missing: [], where: {site: [a]}} | {file: cycle.csv, start: 2020-01, missing: [M, 0]}"
        " | {monthly: {file: cycle.csv, column: q, unit: hm3}} | {monthly: {file: cycle.csv}, start: oct, scale: 2}"
        " | {daily: {file: days.csv, start: 10-01}, unit: m3/s}"
        " | {daily: {file: days.csv, fill: 0}, unit: hm3, start: 4}",
        "{value: 1, missing: -100} | {file: dated.csv, missing: {a: 1}} | {file: dated.csv, where: a}"
        " | {file: dated.csv, where: {site: }} | {file: dated.csv, where: {site: []}} | {file: cycle.csv, start: soon}"
        f" | {{file: dated.csv, year_named_for: middle}} | {{monthly: [{TWELVE}], start: oct}}"
        " | {monthly: {column: q}}"
        " | {monthly: {file: cycle.csv, jan: 1}} | {monthly: {file: cycle.csv}, start_year: 1990} | {daily: [1]}"
        " | {daily: {column: q}} | {daily: {file: days.csv}, file: dated.csv}",
    ),
    "sources.well.capacity": ("unlimited | .inf | Unlimited | {by_storage: lake, points: [[0, 1]]}", "infinite | -1"),
    "sources.well.cost": ("-2 | 0.5 EUR/m3 | 3 €/Ml", "cheap | 3 EUR | 3 hm3 | 3 EUR/MWh"),
    "sources.well.annual_limit": ("12 | 12 hm3/yr", "-1 | [1] | 5%"),
    "demands.town": (
        "{demand: 1, supply: Equal, group: 7} | {demand: 1, penalty: null, priority: 1}",
        "{} | {demand: 1, group: a} | {demand: 1, supply: free, group: a} | {demand: 1, penalty: 1, priority: 1}",
    ),
    "demands.town.priority": ("2 | '2' | 2.0", "0 | 1.5 | first | true"),
    "demands.town.min_supply": ("0.5 | '1.0' | 100% | 7.5 percent", "50 | '50' | 1.5 | 100.5% | -1%"),
    "demands.town.penalty": (
        "{price: 3, exponent: 2.5} | {price: {value: 3}, exponent: '4'} | {price: 3} | "
        f"[{TWELVE}] | [{{share: 30%, price: 1}}, {{share: 0.7, price: {{value: 2}}}}]",
        "{price: 1, exponent: 5} | {price: 1, exponent: 0.5} | {exponent: 2} | {price: 1, value: 1} | "
        "-1 | [{share: 1}] | [{share: 1, price: 1}, 2] | [{share: 1, price: 1}, null] | [{share: 30, price: 1}]",
    ),
    "demands.town.period": ("Horizon", "year | month"),
    "demands.town.return": (
        "{to: sea, fraction: 20%} | {to: lake, fraction: 20%, delay: 1, initial_flow: [2]}",
        "sea | {to: sea} | {to: sea, fraction: 20} | {to: sea, fraction: 1, initial_flow: 2}",
    ),
    "links.lake -> town.loss": (f"5% | 0.05 | {{monthly: [{TWELVE}], unit: '%'}}", "5 | [] | 5 hm3"),
    "links.lake -> town.loss_to": ("weir", "[weir]"),
    "links.lake -> town.delay": ("0 | '2' | 3 d | 1.5 Months | 1.5 steps", "-1 | 1.5 | 3 hm3 | soon | [1]"),
    "limits.a": (
        "{of: lake -> town, max: 2 m3/s, min: 1} | {of: {lake -> town: 1, well->town: -50%}, min: -1}"
        " | {of: [lake -> town], max: 30 hm3, per: Year, starts: apr, used: 2 TAF, months: [5, jun]}"
        " | {of: [lake -> town], min: 1, max: unlimited, rolling: 1 year}"
        " | {of: [lake -> town], max: 25%, share_of: [lake -> town, well -> town]}",
        "null | {max: 1} | {of: lake -> town} | {of: [], max: 1} | {of: {lake -> town: much}, max: 1}"
        " | {of: [lake -> town, lake -> town], max: 1} | {of: lake -> town, max: 1, used: 1}"
        " | {of: lake -> town, max: 1, rolling: 0} | {of: lake -> town, max: 1, rolling: 2, per: year}"
        " | {of: lake -> town, max: 1, rolling: 2, share_of: well -> town} | {of: lake -> town, min: unlimited}",
    ),
    "links.lake -> town.max_share": ("40%", "0 | 0% | 2"),
    "links.main": ("{from: well, to: town} | {from: well, to: town, cost: null}", "null | {from: well} | {to: town}"),
    "policies.p": (
        "null | {use: base, remove: outlets.sea} | {description: 1, set: {name: [1]}, scale: {a: 110%}}",
        "{scale: {a: -1}} | {scale: {a: null}} | {scale: {a: +10%}} | {set: [a]} | {drop: a} | {use: {a: 1}}",
    ),
}


class Editor(yaml.SafeLoader):
    """Reads YAML as editors do: version 1.2, in which a date or NO is text."""


Editor.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if not tag.endswith("timestamp") and first not in "NnYyOo"]
    + [(tag, pattern) for tag, pattern in resolvers if tag.endswith("null") and first in "Nn"]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}


def as_json(value):
    if isinstance(value, dict):
        return {str(key): as_json(item) for key, item in value.items()}
    return [as_json(item) for item in value] if isinstance(value, list) else value


def is_valid(text):
    return VALIDATOR.is_valid(as_json(yaml.load(text, Editor)))


def is_read(text, folder):
    (folder / "probe.yaml").write_text(text, "utf-8")
    try:
        with warnings.catch_warnings(action="ignore", category=scenarios.ScenarioWarning):
            scenarios.load(folder / "probe.yaml")
    except scenarios.ScenarioError:
        return False
    return True


def typed(path, value):
    basin = holder = copy.deepcopy(BASIN)
    *keys, last = path.split(".")
    for key in keys:
        holder[key] = holder = holder.get(key) or {}
    holder[last] = "VALUE"
    return yaml.safe_dump(basin).replace("VALUE", value)


@pytest.mark.parametrize("path", PROBES)
def test_the_schema_and_the_reader_agree(path, tmp_path):
    (tmp_path / "dated.csv").write_text("date,site,q\n" + "".join(f"2020-{m},a,1\n" for m in range(1, 13)))
    (tmp_path / "cycle.csv").write_text("q\n" + "1\n" * 12)
    (tmp_path / "curve.csv").write_text("v,h\n0,1\n100,5\n")
    (tmp_path / "days.csv").write_text("1\n" * 365)
    for values, legal in zip(PROBES[path], (True, False), strict=True):
        for value in filter(None, values.split(" | ")):
            text = typed(path, value)
            assert (is_read(text, tmp_path), is_valid(text)) == (legal, legal), value


def test_a_file_that_extends_another_may_give_any_few_keys(tmp_path):
    (tmp_path / "base.yaml").write_text(typed("reservoirs.lake.target", "{storage: 5, penalty: 1}"))
    few = "horizon: {months: 3}\nreservoirs: {lake: {final: 1, target: {penalty: 2}}}\ndemands: {town: }"
    assert is_valid(f"extends: base.yaml\n{few}") and is_read(f"extends: base.yaml\n{few}", tmp_path)
    assert not is_valid(few)
    assert not is_valid("extends: base.yaml\nreservoirs: {lake: {inflow: {unit: cfs}}}")


def test_the_bundled_and_the_released_scenarios_are_valid():
    for file in (*map(scenarios.example, ("island", "starter", "cascade", "rights")), *PINNED.glob("*.yaml")):
        VALIDATOR.validate(as_json(yaml.load(file.read_text("utf-8"), Editor)))


def test_the_schema_is_one_and_every_key_has_help():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)

    def keys(schema):
        if isinstance(schema, dict):
            yield from schema.get("properties", {}).items()
        for inner in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
            yield from keys(inner)

    found = list(keys(SCHEMA))
    assert {"window", "start_year", "fraction", "use", "currency"} <= dict(found).keys()
    assert [key for key, setting in found if not setting.get("description", "").endswith(".")] == []
