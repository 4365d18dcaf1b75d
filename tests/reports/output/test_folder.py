import errno
import itertools
import os
import signal
import sys
import threading
from functools import partial
from pathlib import Path

import pytest

import reports
from reports._output.folder import LIST, publish

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and resource limits")
OLD = {"result.nc": "old", "a.csv": "old", "b.csv": "old", "stale.png": "old"}
NEW = {"result.nc": "new", "a.csv": "new", "b.csv": "new", "fresh.png": "new"}
MINE = {"notes.txt": "mine"}


def put(folder, files):
    return publish(folder, [(name, partial(Path.write_text, data=text)) for name, text in files.items()])


def held(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file() and path.name != LIST}


def used(folder):
    put(folder, OLD)
    (folder / "notes.txt").write_text("mine")
    return folder


def at_move(number, act):
    """A stand-in for `os.replace` that acts just before the move with this number."""
    moves, replace = itertools.count(), os.replace
    return lambda *paths: (next(moves) == number and act(), replace(*paths))


def refuse(*_):
    raise PermissionError(errno.EACCES, "Permission denied")


def test_stale_files_go_and_strangers_stay(tmp_path):
    put(used(tmp_path), NEW)
    assert held(tmp_path) == NEW | MINE
    assert len(list(tmp_path.iterdir())) == len(NEW | MINE) + 1


def test_a_strangers_file_keeps_its_name_run_after_run(tmp_path):
    (tmp_path / "a.csv").write_text("my input")
    for files in (OLD, NEW):
        with pytest.warns(reports.ReportWarning, match=r"a \(planner\).csv"):
            put(tmp_path, files)
    assert held(tmp_path) == NEW | {"a.csv": "my input", "a (planner).csv": "new"}


def test_edits_to_our_files_are_kept(tmp_path):
    for name in ("a.csv", "stale.png"):
        (used(tmp_path) if name == "a.csv" else tmp_path).joinpath(name).write_text("edited")
    with pytest.warns(reports.ReportWarning, match=r"a \(edited\).csv"):
        put(tmp_path, NEW)
    put(tmp_path, NEW)
    assert held(tmp_path) == NEW | MINE | {"a (edited).csv": "edited", "stale.png": "edited"}


def test_a_damaged_list_removes_nothing(tmp_path):
    (used(tmp_path / "out") / LIST).write_text("{")
    put(tmp_path / "out", {"other.csv": "new"})
    assert held(tmp_path / "out") == OLD | MINE | {"other.csv": "new"}


@pytest.mark.parametrize("number", range(9))
def test_a_locked_file_at_any_move_leaves_the_earlier_set(tmp_path, monkeypatch, number):
    used(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", at_move(number, refuse))
        with pytest.raises(PermissionError, match="earlier results are kept") as caught:
            put(tmp_path, NEW)
    assert Path(caught.value.filename).parent == tmp_path
    assert held(tmp_path) == OLD | MINE
    put(tmp_path, NEW)
    assert held(tmp_path) == NEW | MINE


@pytest.mark.parametrize("name", OLD)
def test_a_file_held_open_as_on_windows_is_named(tmp_path, monkeypatch, name):
    used(tmp_path)
    replace = os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: refuse() if tmp_path / name in paths else replace(*paths))
    with pytest.raises(PermissionError) as caught:
        put(tmp_path, NEW)
    assert caught.value.filename == str(tmp_path / name)
    assert held(tmp_path) == OLD | MINE


def killed(job, number):
    if not (child := os.fork()):
        os.replace = at_move(number, lambda: os._exit(9))
        try:
            job()
        finally:
            os._exit(0)
    return os.waitpid(child, 0)[1] != 0


@posix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("number", range(9))
def test_a_kill_at_any_move_mixes_nothing_and_is_undone(tmp_path, number):
    assert killed(partial(put, used(tmp_path), NEW), number)
    for again in range(3):
        ours = {name: text for name, text in held(tmp_path).items() if name not in MINE}
        assert len(set(ours.values())) == 1
        assert "result.nc" in ours
        killed(partial(publish, tmp_path, [("a.csv", refuse)]), again)
    with pytest.raises(PermissionError):
        publish(tmp_path, [("a.csv", refuse)])
    assert held(tmp_path) == OLD | MINE


def test_ctrl_c_waits_for_the_exchange(tmp_path, monkeypatch):
    used(tmp_path)
    monkeypatch.setattr(os, "replace", at_move(2, lambda: signal.raise_signal(signal.SIGINT)))
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            put(tmp_path, NEW)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert held(tmp_path) == NEW | MINE


def test_runs_at_the_same_time_take_turns(tmp_path):
    threads = [threading.Thread(target=put, args=(tmp_path, files)) for files in (OLD, NEW) * 4]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert held(tmp_path) in (OLD, NEW)


def test_a_full_disk_is_named(tmp_path):
    def full(path):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="the disk is full"):
        publish(used(tmp_path), [("result.nc", full)])
    assert held(tmp_path) == OLD | MINE
    assert not any(path.is_dir() for path in tmp_path.iterdir())


@posix
@pytest.mark.parametrize("write", [partial(reports.write_results, report=False), reports.write_workbook])
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_the_libraries_own_failures_to_write_become_os_errors(tmp_path, by_hand, valley, write):
    import resource

    write(by_hand, tmp_path / "out")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    if not (child := os.fork()):
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))
        try:
            write(valley, tmp_path / "out")
        except OSError as error:
            os._exit(2 if "earlier results are kept" in str(error) else 1)
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 2
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_something_in_the_way_is_refused_from_the_command_line(cli):
    cli("init", ".")
    run = partial(cli, "run", "basin.yaml", "--solver", "highs", "--no-report", "-o")
    assert "this is a file" in run("basin.yaml").err
    Path("out/storage.csv").mkdir(parents=True)
    outcome = run("out")
    assert outcome.status == 2
    assert "storage.csv: cannot be written (a folder has this name)" in outcome.err
    assert os.listdir("out") == ["storage.csv"]


def test_a_scenario_that_a_study_wrote_outlasts_other_results(tmp_path):
    put(tmp_path, OLD | {"rules.yaml": "old"})
    put(tmp_path, NEW)
    assert held(tmp_path) == NEW | {"rules.yaml": "old"}
    put(tmp_path, NEW | {"rules.yaml": "new"})
    assert held(tmp_path) == NEW | {"rules.yaml": "new"}
