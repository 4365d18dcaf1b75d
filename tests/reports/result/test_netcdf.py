"""Results in a folder whose name is not ASCII, with a library and a system that fail as they do on Windows."""

import os
import tempfile
from pathlib import Path

import netCDF4
import pytest
import xarray as xr

import reports
from tests.released.observe import BASE

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


def refuse_if_open(path):
    """Windows lets nobody move or delete an open file, or open a temporary one a second time."""
    held = [os.path.realpath(link) for link in Path("/proc/self/fd").glob("*")]
    if os.path.realpath(path) in held:
        raise PermissionError(13, "The file is being used by another process", str(path))


@pytest.fixture
def windows(monkeypatch):
    real = netCDF4.Dataset

    class Opener(type):
        """Stands in for the class, whose subclasses crash when they are collected."""

        def __instancecheck__(cls, value):
            return isinstance(value, real)

        def __call__(cls, path, mode="r", **options):
            if options.get("memory") is None:
                refuse_if_open(path)
                if not os.path.abspath(path).isascii():
                    raise PermissionError(13, "Permission denied", str(path))
            return real(path, mode, **options)

    def guarded(action, count):
        def act(*paths, **options):
            for path in paths[:count]:
                refuse_if_open(path)
            return action(*paths, **options)

        return act

    monkeypatch.setattr(netCDF4, "Dataset", Opener("Dataset", (), {}))
    monkeypatch.setattr(os, "replace", guarded(os.replace, 2))
    monkeypatch.setattr(os, "unlink", guarded(os.unlink, 1))


@pytest.mark.parametrize("temporary", ["temp", "témp"])
def test_a_result_is_written_and_opened_in_any_folder(by_hand, tmp_path, monkeypatch, windows, temporary):
    for name in (temporary, "Plön 湖"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / temporary))
    monkeypatch.chdir(tmp_path / "Plön 湖")
    with pytest.raises(PermissionError):
        netCDF4.Dataset("plain.nc", "w")
    for _ in range(2):
        reports.write_results(by_hand, "out", report=False)
        xr.testing.assert_identical(opened := reports.open_result("out"), by_hand)
        assert list(opened.data_vars) == list(by_hand.data_vars)
    assert not list((tmp_path / temporary).iterdir())
    Path("out/result.nc").write_bytes(Path("out/result.nc").read_bytes()[:3000])
    with pytest.raises(reports.ReportError, match="damaged"):
        reports.open_result("out")


def test_no_command_moves_or_deletes_a_file_that_it_holds_open(cli, windows):
    for arguments in (
        ["sweep", BASE, "--vary-scale", "demands.*.demand=1,1.2", "--workers", "1", "--no-report", "-o", "é"],
        ["report", "é", "--excel", "é/all.xlsx"],
        ["export", BASE, "é/basin.mps"],
    ):
        outcome = cli(*arguments)
        assert outcome.status == 0, outcome.err
    assert not list(Path("é").glob("*.sqlite*"))
