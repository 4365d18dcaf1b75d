"""Finished runs, kept on disk with a hash of everything that went into them."""

import hashlib
import json
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import numpy as np

from planner._batch.code import code_hash
from planner._batch.outcome import FAILED, INVALID, Change, Job, Outcome, fingerprint
from scenarios import ScenarioError

FILE = "sweep-checkpoint.sqlite"


class Checkpoint:
    """A database in `folder`. It holds only text and numbers, so opening one runs no code."""

    def __init__(self, folder: str | os.PathLike[str], job: Job) -> None:
        self._path, self._base = Path(folder) / FILE, job.base
        # The base is where every run starts from, and the code is as much an input as the data.
        self._shared = hashlib.sha256(ascii((job.solver, job.totals_only, fingerprint(job.base))).encode())
        self._shared.update(code_hash().encode())

    def __enter__(self) -> Self:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._explained():
            try:
                self._open()
            except sqlite3.DatabaseError as error:
                if not _damaged(error):
                    raise
                discard(self._path.parent)
                self._open()
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def _open(self) -> None:
        self._database = sqlite3.connect(self._path, timeout=1, isolation_level=None)
        try:
            # With an exclusive lock the log needs no shared memory, and so works on network drives.
            self._database.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                "CREATE TABLE IF NOT EXISTS runs (key BLOB PRIMARY KEY, words BLOB, numbers BLOB, checksum INTEGER)"
            )
        except sqlite3.Error:
            self._database.close()
            raise

    def _key(self, change: Change) -> bytes:
        return hashlib.sha256(self._shared.digest() + ascii(change).encode()).digest()

    def find(self, change: Change) -> Outcome | None:
        """The saved run, if it is whole and the change still gives the very scenario that was run."""
        with self._explained():
            query = "SELECT words, numbers, checksum FROM runs WHERE key = ?"
            row = self._database.execute(query, (self._key(change),)).fetchone()
        if row is None or zlib.crc32(row[0] + row[1]) != row[2]:
            return None
        outcome = Outcome(**json.loads(row[0]), values=np.frombuffer(row[1], "<f8"))
        try:
            return outcome if outcome.fingerprint == fingerprint(change.applied_to(self._base)) else None
        except ScenarioError:
            return None

    def save(self, change: Change, outcome: Outcome) -> None:
        """Keep a run, unless it failed for a reason that may not hold next time."""
        if outcome.status in (FAILED, INVALID):
            return
        words = json.dumps({name: value for name, value in vars(outcome).items() if name != "values"}).encode()
        numbers = outcome.values.astype("<f8").tobytes()
        with self._explained():
            self._database.execute(
                "INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?)",
                (self._key(change), words, numbers, zlib.crc32(words + numbers)),
            )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            hint = "free some space, wait for any other sweep in this folder, or choose another folder"
            raise ScenarioError(f"{self._path}: {error}; {'delete it' if _damaged(error) else hint}") from None


def discard(folder: str | os.PathLike[str]) -> None:
    """Delete a folder's checkpoint."""
    for name in (FILE, f"{FILE}-wal"):
        Path(folder, name).unlink(missing_ok=True)


def _damaged(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorname", "") in ("SQLITE_NOTADB", "SQLITE_CORRUPT")
