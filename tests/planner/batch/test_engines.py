import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
import xarray as xr

import planner
from planner._batch import cluster as engines
from planner._batch import sweep as study
from planner._batch.cluster import DaskEngine
from planner._batch.outcome import FAILED, SOLVED, Outcome
from planner._batch.workers import LocalEngine
from tests.planner.batch.test_sweep import DEMAND, INFLOW, ROOT, write_basin

VARIED = {"vary_scale": {"reservoirs.*.inflow": [0.5, 0.7, 0.9, 1.1], "demands.*.demand": [0.8, 1, 1.2]}}


@pytest.fixture(scope="module")
def serial():
    return planner.sweep(planner.example("starter"), **VARIED, workers=1)


@pytest.fixture
def children_only(monkeypatch):
    """The calling process takes no run, though it would finish these before a child had started."""
    monkeypatch.setattr(LocalEngine, "_next", lambda engine, job: engine._done.get(timeout=120))


def test_other_processes_give_the_identical_result(serial, children_only):
    xr.testing.assert_identical(planner.sweep(planner.example("starter"), **VARIED, workers=3), serial)


def dies_on_request(task):
    if task == "always" or (isinstance(task, Path) and task.exists() and not task.unlink()):
        os._exit(1)
    print("Stray output must not reach the pipe.", flush=True)
    return Outcome(SOLVED)


def test_a_dead_worker_costs_at_most_its_own_run(children_only, tmp_path):
    (tmp_path / "once").touch()
    with LocalEngine(2) as engine:
        outcomes = dict(engine.run(dies_on_request, enumerate([tmp_path / "once", "always", "never"])))
    assert [outcomes[number].status for number in range(3)] == [SOLVED, FAILED, SOLVED]
    assert all(child.process.poll() is not None for child in engine._children)


def test_a_script_needs_no_main_guard(tmp_path):
    write_basin(tmp_path)
    (tmp_path / "study.py").write_text(
        "import planner, planner._batch.workers as w\n"
        "w.LocalEngine._next = lambda engine, job: engine._done.get(timeout=120)\n"
        "open('started', 'a').write('once')\n"
        f"print(planner.sweep('basin.yaml', vary={{'{DEMAND}': [6, 7]}}, workers=2).objective.values.tolist())\n"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "study.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.stdout, (tmp_path / "started").read_text()) == ("[720.0, 960.0]\n", "once")


def local_cluster(workers, **more):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    return distributed.LocalCluster(n_workers=workers, threads_per_worker=1, silence_logs=100, **options, **more)


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as cluster:
        yield cluster


def test_dask_gives_the_identical_result_though_a_worker_is_killed(cluster, serial, monkeypatch):
    import psutil

    added, killed, real = [], [], study.Gathering.add
    with cluster.get_client() as client:

        def add(gathering, number, outcome):
            real(gathering, number, outcome)
            added.append(number)
            if len(added) == 2:
                killed.append(psutil.Process(min(client.run(os.getpid).values())))
                killed[0].kill()

        monkeypatch.setattr(study.Gathering, "add", add)
        xr.testing.assert_identical(planner.sweep(planner.example("starter"), **VARIED, scheduler=client), serial)
        assert client.status == "running"
    for _ in range(100):
        if killed[0].is_running():
            time.sleep(0.05)
    assert not killed[0].is_running()


def test_dask_workers_need_none_of_the_files(cluster, tmp_path, monkeypatch):
    (tmp_path / "other").mkdir()
    basin, real = write_basin(tmp_path), DaskEngine.run
    write_basin(tmp_path / "other", dry=3)

    def run(engine, job, tasks):
        for file in tmp_path.rglob("*.*"):
            file.unlink()
        return real(engine, job, tasks)

    monkeypatch.setattr(DaskEngine, "run", run)
    monkeypatch.chdir(tmp_path)
    inflows = [{"file": name, "column": "trace_dry"} for name in ("flows.csv", "other/flows.csv")]
    result = planner.sweep(basin, vary={INFLOW: inflows}, scheduler=cluster.scheduler_address)
    assert result.objective.values.tolist() == [1200, 720]


@pytest.mark.parametrize(
    ("loss", "said"), [("worker", "lost its last worker"), ("scheduler", "was lost"), ("silence", "was lost")]
)
def test_a_sweep_that_loses_its_cluster_stops_and_resumes(loss, said, serial, tmp_path, monkeypatch):
    pytest.importorskip("distributed")  # which sets Dask's defaults
    added, real, thawed = [], study.Gathering.add, threading.Event()
    with (
        pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "3s"}),
        local_cluster(1, processes=False, protocol="tcp") as cluster,
        monkeypatch.context() as patch,
    ):

        def add(gathering, number, outcome):
            real(gathering, number, outcome)
            added.append(number)
            if len(added) == 2:
                patch.setattr(engines, "PATIENCE", 1.0)
                if loss == "silence":
                    cluster.loop.add_callback(thawed.wait)
                else:
                    cluster.sync((cluster.scheduler if loss == "scheduler" else cluster.workers[0]).close)

        patch.setattr(study.Gathering, "add", add)
        patch.setattr(engines, "LOOK_AGAIN", 0.1)
        try:
            with pytest.raises(planner.ScenarioError, match=f"{said}.*resumes"):
                planner.sweep(
                    planner.example("starter"), **VARIED, scheduler=cluster.scheduler_address, checkpoint=tmp_path
                )
        finally:
            thawed.set()
    solved, solve = [], study.Job.__call__
    monkeypatch.setattr(study.Job, "__call__", lambda job, change: solved.append(change) or solve(job, change))
    resumed = planner.sweep(planner.example("starter"), **VARIED, workers=1, checkpoint=tmp_path)
    xr.testing.assert_identical(resumed, serial)
    assert len(solved) == 12 - len(added)


def test_a_worker_with_other_code_of_the_same_version_is_refused(tmp_path):
    for package in ("planner", "reports", "scenarios", "solvers"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    with (tmp_path / "scenarios" / "_load.py").open("a") as file:
        file.write("# changed\n")
    with local_cluster(0) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--host=127.0.0.1"]
        command += ["--no-nanny", "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--nthreads=1"]
        worker = subprocess.Popen(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
        try:
            cluster.wait_for_workers(1, timeout=120)
            with pytest.raises(planner.ScenarioError, match="install the same code on every worker"):
                planner.sweep(planner.example("starter"), **VARIED, scheduler=cluster.scheduler_address)
        finally:
            worker.kill()
            worker.wait()


def test_an_unreachable_scheduler_is_a_clear_error(cli, tmp_path):
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
    outcome = cli("sweep", write_basin(tmp_path), "--vary", f"{DEMAND}=1,2", "--scheduler", address)
    assert outcome.status == 2
    assert f"cannot reach a Dask scheduler at {address}" in outcome.err
