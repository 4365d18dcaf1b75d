"""Data files and objects, kept whole so that any table in them can be read again without them."""

import hashlib
import stat
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from scenarios._document.problems import Invalid, nearest
from scenarios._document.setting import Setting
from scenarios._tables import arrays, netcdf, workbook
from scenarios._tables.grid import check_size
from scenarios._tables.headings import folded
from scenarios._tables.layout import NoDates, find_table
from scenarios._tables.table import Table, about
from scenarios._tables.text import read_text

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TOO_LARGE = "does not fit in this machine's memory; keep only the columns and years needed"


class Options(NamedTuple):
    """The settings that bear on how a table is found."""

    sheet: str | None
    date_format: str | None
    decimal: str | None


@dataclass(frozen=True, eq=False)
class Source:
    """`content` is a file's bytes, a DataFrame or a Dataset."""

    content: Any
    _tables: dict[Options, Table | str] = field(default_factory=dict)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the content."""
        is_file = isinstance(self.content, bytes)
        return hashlib.sha256(self.content).hexdigest() if is_file else arrays.digest_of(self.content)

    def table(self, name: str, options: Options) -> Table:
        """The table, found once. So is a fault, which a hundred columns would otherwise each wait for."""
        if options not in self._tables:
            try:
                self._tables[options] = self._find(options)
            except Invalid as fault:
                self._tables[options] = str(fault)
            except MemoryError:
                raise Invalid(f"{name} {_TOO_LARGE}") from None
        table = self._tables[options]
        if isinstance(table, str):
            raise Invalid(f"{name} {table}")
        return table

    def _find(self, options: Options) -> Table:
        is_file = isinstance(self.content, bytes)
        if is_file and self.content.startswith(_ZIP):
            return self._in_workbook(options)
        if is_file and self.content.startswith(_OLD_EXCEL):
            raise Invalid("is an old or password-protected Excel workbook; save it as plain xlsx or as CSV")
        if options.sheet is not None:
            raise Invalid("is not a workbook, so it has no sheets; remove 'sheet'")
        if not is_file:
            return arrays.table_of(self.content, options.date_format, options.decimal)
        if self.content.startswith(netcdf.SIGNATURES):
            return arrays.table_of(netcdf.read_netcdf(self.content), None, None)
        return find_table(read_text(self.content), options.date_format, options.decimal)

    def _in_workbook(self, options: Options) -> Table:
        """The table on the named sheet, or else on the only visible sheet that has one."""
        sheets = workbook.sheet_names(self.content)
        if options.sheet is None:
            names = [name for name, visible in sheets.items() if visible]
        else:
            names = [name for name in sheets if name == options.sheet]
            names = names or [name for name in sheets if folded(name) == folded(options.sheet)]
            if not names:
                raise Invalid(f"has no sheet '{options.sheet}'; {nearest(options.sheet, sheets)}")
        found: list[Table | str] = []
        for name in names:
            grid = workbook.read_sheet(self.content, name)
            try:
                found.append(find_table(grid, options.date_format, options.decimal))
                found[-1].sheet = name  # type: ignore[union-attr]
            except Invalid as fault:
                if len(names) == 1 or not isinstance(fault, NoDates):
                    found.append(f"(sheet '{name}') {fault}")
            if len(found) > 1:
                break
        if len(found) != 1:
            raise Invalid(f"has several sheets; add 'sheet:' and {nearest('', sheets)}")
        if isinstance(found[0], str):
            raise Invalid(found[0])
        return found[0]


def open_source(setting: Setting, cache: dict[Any, Source]) -> tuple[str, Source]:
    """What to call the file or object in a setting, and its content: from the cache, or else put there."""
    if kind := arrays.kind_of(setting.value):
        return _open_object(setting.value, kind, cache)
    name = setting.text()
    path = setting.place.folder / name.replace("\\", "/")
    if path not in cache:
        with about(name):
            cache[path] = Source(_read(path))
    return name, cache[path]


def _open_object(value: Any, kind: str, cache: dict[Any, Source]) -> tuple[str, Source]:
    source = Source(arrays.as_tabular(value))
    return f"{kind} {source.digest[:8]}", cache.setdefault(source.digest, source)


def _read(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise Invalid("is a folder or a device; name a file")
        check_size(status.st_size)
        return path.read_bytes()
    except FileNotFoundError:
        raise Invalid(f"does not exist; {_similar(path)}paths are relative to the scenario file") from None
    except MemoryError:
        raise Invalid(_TOO_LARGE) from None
    except PermissionError:
        raise Invalid("cannot be read; close it in other programs, and check its permissions") from None
    except (OSError, ValueError) as error:
        raise Invalid(f"cannot be read: {getattr(error, 'strerror', error)}; check the path") from None


def _similar(path: Path) -> str:
    try:
        hint = nearest(path.name, (entry.name for entry in islice(path.parent.iterdir(), 2000)))
    except OSError:
        return ""
    return f"{hint} " if hint.endswith("?") else ""
