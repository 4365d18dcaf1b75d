"""Programs, scenario files and saved results of each release keep working. More may be added, and nothing lost."""

import json
from importlib import import_module
from pathlib import Path

import pytest
import xarray as xr

import reports
from tests.released import observe

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/exports.json"))


def recorded(name):
    """Runs a test for each entry of this record, in each release."""
    entries = [
        pytest.param(release, key, entry, id=f"{release.name}-{key}")
        for release in RELEASES
        for key, entry in json.loads((release / f"{name}.json").read_text()).items()
    ]
    return pytest.mark.parametrize(("release", "key", "then"), entries)


def assert_holds(now, then, path="", values=True):
    """Everything that there was is still there: with the same value, or without `values` of the same type."""
    if isinstance(then, dict):
        for key, entry in then.items():
            assert key in now, f"{path}.{key} is gone"
            assert_holds(now[key], entry, f"{path}.{key}", values)
    elif isinstance(then, list):
        assert len(now) == len(then) or (not values and (now or not then)), path
        for at, (item, entry) in enumerate(zip(now, then, strict=False)):
            assert_holds(item, entry, f"{path}[{at}]", values)
    elif values:
        assert now == (pytest.approx(then, rel=1e-9, abs=1e-7) if isinstance(then, float) else then), path
    else:
        assert type(now) is type(then) or None in (now, then), path


def assert_same_calls_work(now, then, name):
    by_name = {one["name"]: one for one in now}
    for at, old in enumerate(then):
        new = by_name.pop(old["name"], None)
        assert new is not None, f"{name} has lost the argument {old['name']}"
        assert new["kind"] in (old["kind"], "POSITIONAL_OR_KEYWORD"), (name, new)
        assert old["kind"] in ("KEYWORD_ONLY", "VAR_KEYWORD") or now[at] is new, f"{name} has moved {old['name']}"
        assert old["default"] in (None, new["default"]), (name, new)
    assert all(one["default"] or one["kind"].startswith("VAR") for one in by_name.values()), f"{name} needs more"


@recorded("exports")
def test_an_exported_name_keeps_its_arguments_and_attributes(release, key, then):
    package, name = key.split(".")
    now = observe.exports(package)[name]
    if "value" in then:
        value = getattr(import_module(package), name)
        assert set(value) >= set(then["value"]) if isinstance(then["value"], list) else value == then["value"]
    assert_same_calls_work(now.get("arguments", []), then.get("arguments", []), key)
    for listing in ("bases", "attributes"):
        assert set(now.get(listing, ())) >= set(then.get(listing, ()))
    for method, arguments in then.get("methods", {}).items():
        assert_same_calls_work(now["methods"][method], arguments, f"{key}.{method}")


@recorded("flags")
def test_a_command_keeps_its_arguments_and_flags(release, key, then):
    assert_holds(observe.flags()[key], then)


@recorded("check")
def test_check_keeps_its_json(release, key, then):
    now = observe.printed("check", observe.BASE)[key]
    assert_holds(now[: len(then)] if key == "warnings" else now, then)


@recorded("studies")
def test_a_study_keeps_its_json_keys_files_and_variables(release, key, then, tmp_path):
    assert_holds(observe.printed(*observe.STUDIES[key], "-o", tmp_path), then["json"], values=False)
    assert {path.name for path in tmp_path.iterdir()} >= set(then["files"])
    now, saved = reports.open_result(tmp_path), xr.load_dataset(release / f"{key}.nc")
    assert set(now.attrs) >= set(saved.attrs)
    assert set(now.coords) >= set(saved.coords)
    for name, old in saved.variables.items():
        new = now[name]
        assert (new.dims, new.dtype.kind, new.attrs.get("units")) == (old.dims, old.dtype.kind, old.attrs.get("units"))


@recorded("studies")
def test_a_saved_result_opens_whole_and_is_reported(release, key, then, tmp_path):
    file = release / f"{key}.nc"
    xr.testing.assert_identical(reports.open_result(file), xr.load_dataset(file))
    assert_holds(observe.printed("report", file, "-o", tmp_path), then["json"])
    assert {path.name for path in tmp_path.iterdir()} >= set(then["files"])


@recorded("scenarios")
def test_a_scenario_file_is_read_as_it_was(release, key, then):
    assert_holds(observe.scenario(key), then)


@recorded("plans")
def test_a_random_basin_keeps_its_plan(release, key, then):
    """`corrected.json` has the series that a documented correction has changed since."""
    corrected = json.loads((release / "corrected.json").read_text()).get(key, {})
    assert_holds(observe.plan(int(key)), then and then | corrected)
    if corrected and int(key) % 3:
        # With perfect foresight, the tie rule may change neither who is served nor what it all costs.
        assert not {"delivered", "penalty"} & set(corrected)
        assert (then | corrected)["cost"][0] == pytest.approx(then["cost"][0])
