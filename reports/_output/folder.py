"""Replacing one set of result files in a folder by the next, so that a failure loses nothing.

A list in the folder names the files that the planner wrote, and only those are ever replaced or removed. New files
are written aside first. Then the earlier files move out and the new ones move in, with `result.nc` replaced in one
step between the two, so the folder never holds some of each and never lacks a result. A journal lets an exchange
that failed be undone: at once after an error, and by the next run after a kill.
"""

import errno
import hashlib
import itertools
import json
import os
import shutil
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reports._result.errors import ReportWarning

RESULT = "result.nc"
LIST = ".planner-files.json"
_ASIDE = ".planner-writing"
#: Seconds to wait for another run that is writing to the same folder, where the system cannot queue us.
_PATIENCE = 300
Writer = Callable[[Path], object]
Hashes = dict[str, str]


def publish(folder: Path, files: Iterable[tuple[str, Writer]], *, keep: Collection[str] = ()) -> list[Path]:
    """Make these files the planner's only ones in the folder, beside those in `keep`, and return their paths.

    A writer is given the path to write to. An `OSError` names the file as the user knows it.
    """
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(errno.ENOTDIR, "this is a file, and results need a folder", str(folder))
    folder.mkdir(parents=True, exist_ok=True)
    aside = folder / _ASIDE
    with _turn(folder):
        try:
            with _blaming(folder):
                _undo(folder)
                for part in ("new", "old"):
                    (aside / part).mkdir(parents=True)
            written = {}
            for name, write in files:
                with _blaming(folder / name):
                    write(aside / "new" / name)
                    written[name] = _settled(aside / "new" / name)
            incoming, notices = _exchange(folder, written, keep)
        finally:
            with _undisturbed(), suppress(OSError):
                _undo(folder)
    for notice in notices:
        warnings.warn(notice, ReportWarning, stacklevel=3)
    return [folder / name for name in incoming]


def write_one(path: Path, write: Writer) -> Path:
    """Write a single file that the user named, and replace the earlier one only when that is done."""
    path.parent.mkdir(parents=True, exist_ok=True)
    aside = path.with_name(f"{_ASIDE}-{os.getpid()}-{threading.get_ident()}{path.suffix}")
    try:
        with _blaming(path):
            write(aside)
            _settled(aside)
            os.replace(aside, path)
    finally:
        aside.unlink(missing_ok=True)
    return path


def _exchange(folder: Path, written: Hashes, keep: Collection[str]) -> tuple[list[str], list[str]]:
    """Move the earlier files out and the new ones in. Returns the new files' names, and what the user should know."""
    new, old = folder / _ASIDE / "new", folder / _ASIDE / "old"
    earlier = {name: digest for name, digest in _read_names(folder / LIST).items() if (folder / name).is_file()}
    # A scenario that a study wrote is the input of later runs, so only its like replaces it.
    keep = {*keep, *(name for name in earlier if name.endswith(".yaml") and name not in written)}
    incoming, outgoing, notices = _settle_names(folder, written, earlier, keep)
    ours = {name: digest for name, digest in incoming.items() if digest}
    in_place = {RESULT} & set(incoming) & set(outgoing)
    with _blaming(folder):
        for name in in_place:
            shutil.copy2(folder / name, old / name)
        _write_names(new / LIST, ours | {name: earlier[name] for name in keep if name in earlier})
        moving = {
            name: incoming.get(name) or _settled(new / name) for name in (*incoming, LIST) if name not in in_place
        }
        _write_names(new.parent / "journal.json", moving)
    with _undisturbed():
        for name in (*outgoing, LIST):
            if name not in in_place:
                with _blaming(folder / name), suppress(FileNotFoundError):
                    os.replace(folder / name, old / name)
        for name in (*sorted(incoming, key=RESULT.__ne__), LIST):
            with _blaming(folder / name):
                os.replace(new / name, folder / name)
        (new.parent / "journal.json").unlink()
    return list(ours), notices


def _settle_names(
    folder: Path, written: Hashes, earlier: Hashes, keep: Collection[str]
) -> tuple[Hashes, list[str], list[str]]:
    """The new files under names that are free, the files that make way for them, and notices.

    A stranger's file keeps its name. One of ours that somebody changed is kept as a copy if we need its name.
    """
    new = folder / _ASIDE / "new"
    outgoing = [name for name, digest in earlier.items() if name not in keep and _digest(folder / name) == digest]
    incoming, notices = {}, []
    for name, digest in written.items():
        path = folder / name
        if path.is_dir():
            with _blaming(path):
                raise IsADirectoryError(errno.EISDIR, "a folder has this name")
        if name not in outgoing and os.path.lexists(path):
            if _digest(path) == digest:
                outgoing.append(name)
            elif name in earlier:
                copy = _free_name(path, "edited", ())
                with _blaming(path):
                    shutil.copy2(path, new / copy.name)
                outgoing.append(name)
                incoming[copy.name] = ""  # With no hash it never counts as ours.
                notices.append(f"{path} was changed after the planner wrote it, so that version is kept as {copy.name}")
            else:
                name = _free_name(path, "planner", outgoing).name
                os.replace(new / path.name, new / name)
                notices.append(f"{path} is not the planner's and is left alone; the new results are in {name}")
        incoming[name] = digest
    return incoming, outgoing, notices


def _free_name(path: Path, mark: str, leaving: Collection[str]) -> Path:
    marks = itertools.chain([mark], (f"{mark} {number}" for number in itertools.count(2)))
    paths = (path.with_stem(f"{path.stem} ({words})") for words in marks)
    return next(other for other in paths if other.name in leaving or not os.path.lexists(other))


def _undo(folder: Path) -> None:
    """Put back the earlier files if an exchange was cut short, and clear away whatever was written aside."""
    aside = folder / _ASIDE
    if incoming := _read_names(aside / "journal.json"):
        for name, digest in incoming.items():
            if not (aside / "new" / name).exists() and _digest(folder / name) == digest:
                os.replace(folder / name, aside / "new" / name)
        for name in sorted(os.listdir(aside / "old"), key=RESULT.__ne__):
            replaced = name == RESULT and not (aside / "new" / name).exists()
            if replaced or not os.path.lexists(folder / name):
                os.replace(aside / "old" / name, folder / name)
        (aside / "journal.json").unlink()
    if aside.exists():
        shutil.rmtree(aside)


def _read_names(path: Path) -> Hashes:
    """A list that is absent or damaged names nothing, and no list can name a file outside its folder."""
    try:
        names = dict(json.loads(path.read_bytes())["files"])
    except (FileNotFoundError, NotADirectoryError, ValueError, LookupError, TypeError):
        return {}
    return {name: digest for name, digest in names.items() if isinstance(name, str) and name == Path(name).name}


def _write_names(path: Path, names: Hashes) -> None:
    about = "The files that Basin Planner wrote here. It replaces or removes no others."
    path.write_text(json.dumps({"about": about, "files": names}, indent=1), encoding="ascii")
    _settled(path)


def _settled(path: Path) -> str:
    """The file's hash, once it is safely on the disk. Some disks report being full only now."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest(path: Path) -> str | None:
    with _blaming(path):
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "the disk is full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else error.strerror or str(error)
        raise OSError(error.errno, f"cannot be written ({cause}), so earlier results are kept", str(path)) from error


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Hold back Ctrl-C and requests to stop until the block is done."""
    held: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for stop in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(stop) is not None:
                handlers[stop] = signal.signal(stop, lambda number, _: held.append(number))
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        for number in held:
            signal.raise_signal(number)


@contextmanager
def _turn(folder: Path) -> Iterator[None]:
    """Wait for any other run that is writing here. The system gives up the lock when its holder ends."""
    with _blaming(folder):
        handle = _lock(folder)
    try:
        yield
    finally:
        os.close(handle)


if sys.platform == "win32":

    def _lock(folder: Path) -> int:
        import msvcrt

        handle = os.open(folder / ".planner-lock", os.O_CREAT | os.O_RDWR | os.O_TEMPORARY)
        for _ in range(10 * _PATIENCE):
            with suppress(PermissionError):
                msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
                return handle
            time.sleep(0.1)
        os.close(handle)
        raise OSError(errno.EBUSY, "another run is writing here")

else:

    def _lock(folder: Path) -> int:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        with suppress(OSError):  # Some network drives have no locks.
            fcntl.flock(handle, fcntl.LOCK_EX)
        return handle
