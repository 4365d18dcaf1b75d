"""Loads scenario files damaged at random: `python -m tests.scenarios.mutate FOLDER FIRST_SEED LAST_SEED`."""

import json
import random
import re
import sys
import warnings
from pathlib import Path

import planner
import scenarios
from tests.scenarios.basins import VALLEY, write

SOUND = (
    VALLEY
    + """\
foresight: {window: 6, commit: 3}
policies:
  dry:
    description: Less water.
    scale: {reservoirs.*.inflow: 0.8, demands.farm.penalty: 2, reservoirs.St. Anne.area: 1.1}
  works:
    use: [dry]
    remove: [sources.well, links.main]
    set:
      sources.plant: {capacity: 2}
      links.plant -> town: {}
      demands.farm.penalty[1].price: 5
      horizon.months: 12
      reservoirs.St. Anne.inflow.column: dry
"""
)
NUMBERS = ["0", "1", "-1", "0.5", "7", "1e9", "1e290", "1e308", "1e-320", "1e999", "99999999999999999999", "1,000"]
WORDS = [
    *NUMBERS,
    *"\"'*?-|>!#%,:.~\\\t\0\u2028é²",
    *("null", "[]", "{}", "[[]]", "[null]", "{a:1}", "[{}]", "*a", "&a", "<<", "!!binary", "->", '"\\0"', '"\\ud800"'),
    *(".nan", ".inf", "100%", "9999-12", "0000-01", "day", "week", "initial", "1e300 km3", "1e306 km3"),
    *("[[0, 1], [0, 1]]", "[[0, 0], [1e-300, 1e300]]", "{value: []}", "{values: {}}", "{file: .}"),
    *("{file: basin.yaml}", "extends", "extends: basin.yaml", "outlets.sea", "outlets.*", "*.*", "*.*.*", "links.*"),
]
PIECES = [
    r"\w+",
    r"(?<= )\d+",
    r"(?<=: )\d+",
    r"[\d.]+",
    r"(?<=: )[^,{}\[\]\n]+",
    r"(?<=: ).+",
    r"[\w.*]+(?=:)",
    r".*\n",
    r"\W",
    r"(?m)^\w.*\n( .*\n)*",
]


def mutated(rng):
    text = SOUND
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        spans = [found.span() for found in re.finditer(rng.choice(PIECES), text)] or [(0, 0)]
        (start, end), other = rng.choice(spans), text[slice(*rng.choice(spans))]
        new = rng.choice([rng.choice(WORDS), rng.choice(WORDS), other, other, "", text[start:end] * 2])
        if text[start:end].isdigit() and rng.random() < 0.7:
            new = rng.choice(NUMBERS)
        text = text[:start] + new + text[end:]
    content = bytearray(text.encode(rng.choice(["utf-8"] * 9 + ["utf-16"])))
    if content and rng.random() < 0.05:
        content[rng.randrange(len(content))] = rng.randrange(256)
    return bytes(content[: rng.randrange(len(content) + 1)] if rng.random() < 0.03 else content)


def loads(path):
    """Whether the file and its policies load. What loads must also expand, and be written as strict JSON."""
    try:
        basin = scenarios.load(path, max_arcs=100_000)
        for policy in ("base", *basin.policies):
            changed = basin.modified(policy=policy)
            planner.expand(changed)
            json.dumps(json.loads(changed.to_json()), allow_nan=False)
    except scenarios.ScenarioError as error:
        assert error.problems
        assert all(problem.file or "stopped" in problem.message for problem in error.problems), error
        return False
    return True


def main(folder, first, last):
    warnings.simplefilter("ignore", scenarios.ScenarioWarning)
    assert loads(write(folder, SOUND))
    outcomes = []
    for seed in range(first, last):
        try:
            outcomes.append(loads(write(folder, mutated(random.Random(seed)))))
        except Exception as error:
            print(f"seed {seed}: {error!r}", file=sys.stderr)
    print(outcomes.count(True), outcomes.count(False))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
