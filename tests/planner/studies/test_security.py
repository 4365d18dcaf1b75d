import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml
from scipy.optimize import linprog

import planner
import reports


def basin(links, **parts):
    common = {"reservoirs": {name: {"capacity": 1, "initial": 0} for name in "abc"}, "demands": {"town": {"demand": 7}}}
    return {"horizon": {"start": "2020-01", "months": 3}, **common, "links": links, **parts}


MAINS = {"a -> town": {"capacity": 10}, "b -> town": {"capacity": 4}, "c -> town": {"capacity": 2}}


def words(result):
    return " ".join(reports.summary(result)["findings"])


@pytest.mark.parametrize("solver", ["auto", "simplex", "newton", "highs"])
def test_three_mains_with_a_share_of_40_percent_give_10(solver):
    result = planner.security(basin(MAINS), "town", max_share="40%", solver=solver)
    np.testing.assert_allclose(result["secure_supply"], 10)
    np.testing.assert_allclose(result["supply_without_shares"], 16)
    np.testing.assert_allclose(result["flow"], [[4, 4, 2]] * 3)
    assert result["required"].values.tolist() == [7] * 3
    assert result["limiting"].all()
    assert result.attrs["solver"] == solver.replace("auto", "newton")


def test_a_links_own_share_comes_first_and_100_percent_is_no_limit():
    links = {"a -> j": {"capacity": 10, "max_share": "100%"}, "j -> town": {"loss": 0.5, "max_share": 1}}
    result = planner.security(basin(links, junctions={"j": {}}), "town", max_share=0.1)
    np.testing.assert_allclose(result["secure_supply"], 5)


def test_a_share_limits_what_arrives_and_a_capacity_what_is_sent():
    links = MAINS | {"a -> town": {"capacity": 10, "loss": 0.2}, "b -> town": {"capacity": 4, "loss": 0.75}}
    result = planner.security(basin(links), "town", max_share=0.4)
    np.testing.assert_allclose(result["flow"], [[2.5, 4, 2]] * 3)
    np.testing.assert_allclose(result["secure_supply"], 5)


def random_basin(seed):
    rng = np.random.default_rng(seed)
    senders = ["a", "b", "well", "j", "k", "l"]
    links = {}
    for number in range(rng.integers(1, 20)):
        tail, head = str(rng.choice(senders)), str(rng.choice(["a", "j", "k", "l", "town", "town", "farm", "sea"]))
        settings = {
            "capacity": rng.integers(0, 9, 3).tolist() if rng.random() < 0.8 else None,
            "loss": float(rng.choice([0, 0.1, 0.5])) if seed % 2 else None,
            "max_share": [None, None, 0.3, 0.5, 1][rng.integers(5)],
        }
        if tail != head:
            links[f"link {number}"] = {"from": tail, "to": head} | {k: v for k, v in settings.items() if v is not None}
    return basin(
        links,
        reservoirs={
            "a": {"capacity": 1, "initial": 0},
            "b": {"capacity": 1, "initial": 0, "downstream": str(rng.choice(["a", "j", "sea"]))},
        },
        junctions={name: {"inflow": rng.integers(-3, 5, 3).tolist()} for name in "jkl"},
        sources={"well": {"capacity": rng.integers(0, 6, 3).tolist(), "annual_limit": 1}},
        demands={"town": {"demand": 7}, "farm": {"demand": 3}},
        outlets=["sea"],
    )


def by_linear_programme(spec, step, share):
    """Each node may send on what it gets and what starts there, or waste it."""
    links = list(spec["links"].values())
    arrives = np.diag([1 - link.get("loss", 0) for link in links])
    into, out = (
        {n: np.array([link[end] == n for link in links]) for n in [*"jkl", "well", "town"]} for end in ("to", "from")
    )
    total = into["town"] @ arrives
    starts = {name: max(0, node["inflow"][step]) for name, node in spec["junctions"].items()}
    starts["well"] = spec["sources"]["well"]["capacity"][step]
    starts.pop(spec["reservoirs"]["b"]["downstream"], None)
    rows = [(out[name] - into[name] @ arrives, most) for name, most in starts.items()]
    for link, own in zip(links, arrives, strict=True):
        if share is not None and link.get("max_share", share) < 1:
            rows.append((own - link.get("max_share", share) * total, 0))
    bounds = [(0, link["capacity"][step] if "capacity" in link else None) for link in links]
    result = linprog(-total, *zip(*rows, strict=True), bounds=bounds, options={"presolve": False})
    return -result.fun if result.status == 0 else np.inf


@pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
def test_random_basins_agree_with_a_linear_programme_and_are_put_into_words():
    seen = set()
    for seed in range(60):
        spec = random_basin(seed)
        if not spec["links"]:
            continue
        result = planner.security(spec, "town", max_share=0.6)
        for name, share in (("secure_supply", 0.6), ("supply_without_shares", None)):
            expected = [by_linear_programme(spec, step, share) for step in range(3)]
            np.testing.assert_allclose(result[name], expected, rtol=1e-8, atol=1e-9, err_msg=str(seed))
        secure = result["secure_supply"].values
        limited = (result["limiting"].any("link") | result["limiting_node"].any("node")).values
        assert limited[(secure > 0) & (secure < np.inf)].all()
        assert ("is zero" in words(result)) == (secure < 1e-9).any()
        seen |= set(secure.round(6))
    assert {0, np.inf} < seen
    assert len(seen) > 30


@pytest.mark.parametrize("loss", [0, 0.1])
def test_zero_names_the_one_main_that_everything_passes_through(loss):
    links = {
        "a -> j": {"max_share": 0.1},
        "b -> j": {"max_share": 0.1},
        "trunk": {"from": "j", "to": "town", "loss": loss},
    }
    result = planner.security(basin(links | {"c -> town": {"capacity": 0}}, junctions={"j": {}}), "town", max_share=0.9)
    assert not result["secure_supply"].any()
    assert "zero in every month, because everything passes through one main, 'trunk'" in words(result)
    assert reports.summary(result)["limiting_links"] == ["trunk"]


@pytest.mark.parametrize(
    ("links", "share", "supply", "said"),
    [
        (MAINS, 0.3, [0, 0, 0], "'a -> town', 'b -> town' and 'c -> town', whose shares do not add up"),
        (MAINS, None, [16, 16, 16], "No share below 100% is given anywhere"),
        ({name: {} for name in MAINS}, 0.4, [None] * 3, "is unlimited in every month"),
        ({}, 0.4, [0, 0, 0], "no open route"),
        (MAINS | {"c -> town": {"capacity": [2, 0, 2]}}, 0.4, [10, 0, 10], "below the demand in 1 of 3 months"),
        (MAINS | {"a -> town": {}}, 0.4, [10, 10, 10], "Without shares it would be unlimited"),
    ],
)
@pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
def test_awkward_answers_are_put_into_words(links, share, supply, said):
    summary = reports.summary(planner.security(basin(links), "town", max_share=share))
    assert summary["secure_supply"] == pytest.approx(supply)
    assert said in " ".join(summary["findings"])


def test_a_source_that_limits_the_supply_is_named():
    spec = basin({"a -> town": {"max_share": 0.5}, "well -> town": {}}, sources={"well": {"capacity": 3}})
    result = planner.security(spec, "town")
    np.testing.assert_allclose(result["secure_supply"], 6)
    assert "the link 'a -> town', and by the water available at 'well'" in words(result)


def test_the_command_prints_json_and_writes_the_plot_and_a_result_that_reads_back(cli):
    Path("mains.yaml").write_text(yaml.safe_dump(basin(MAINS)))
    outcome = cli("security", "mains.yaml", "town", "--max-share", "0.4", "--json", "--scale", "links.*.capacity=2")
    assert json.loads(outcome.out)["secure_supply"] == pytest.approx([20] * 3)
    assert {"network.png", "secure_supply.png", "secure_supply.csv"} <= {
        p.name for p in Path("results/mains").iterdir()
    }
    result = planner.security("mains.yaml", "town", max_share=0.4)
    result.to_netcdf("again.nc")
    xr.testing.assert_identical(xr.load_dataset("again.nc"), result)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        *((["town", "--max-share", share], "above 0 and at most 1") for share in ("0", "-0.1", "101%", "nan", "half")),
        (["town", "--max-share", "40"], "write it as 40%"),
        (["twon"], "did you mean 'town'"),
        (["a"], "the reservoir 'a' is not a demand"),
        (["town", "--solver", "fast"], "newton"),
        (["town", "--solver", "newton", "--set", "links.a -> town.loss=0.1"], "use auto"),
    ],
)
def test_bad_input_exits_with_2(cli, arguments, said):
    Path("mains.yaml").write_text(yaml.safe_dump(basin(MAINS)))
    outcome = cli("security", "mains.yaml", *arguments)
    assert (outcome.status, said in outcome.err, Path("results").exists()) == (2, True, False)
