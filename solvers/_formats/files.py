"""Reading and writing network files by name."""

import codecs
import os
import re
import tempfile
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from solvers._formats.calvin import read_calvin
from solvers._formats.dimacs import dimacs_lines, read_dimacs
from solvers._formats.graphml import write_graphml
from solvers._formats.mps import mps_lines
from solvers._formats.named import FormatError, NamedNetwork
from solvers._network import Network

__all__ = ["read_network", "write_network"]

LARGEST_FILE = 1 << 30
_SUFFIXES = {".mps": "mps", ".graphml": "graphml", ".min": "dimacs", ".dimacs": "dimacs", ".dmx": "dimacs"}
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"} | dict.fromkeys(
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"
)
_NOT_TEXT = {
    b"\x1f\x8b": "a gzip archive; unpack it",
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet of links as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet of links as CSV",
}
_PROBLEM_LINE = re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$", re.MULTILINE | re.IGNORECASE)
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def read_network(path: str | os.PathLike[str]) -> NamedNetwork:
    """The network in a DIMACS minimum-cost-flow file or a CALVIN links table. Raises `FormatError` for a bad one."""
    try:
        return _read(Path(path))
    except FormatError as error:
        raise FormatError(error.message, error.line, os.fspath(path)) from None


def _read(path: Path) -> NamedNetwork:
    suffix = path.suffix.lower()
    if suffix in (".mps", ".graphml", ".yaml", ".yml", ".xlsx", ".nc"):
        raise FormatError(f"a {suffix} file cannot be read as a network; give a DIMACS file or a CALVIN table in CSV")
    if path.stat().st_size > LARGEST_FILE:
        raise FormatError("the file is over the limit of 1 GB")
    with path.open("rb") as file:
        text, doubts = _decode(file.read(LARGEST_FILE))
    is_dimacs = _SUFFIXES.get(suffix) == "dimacs" or (suffix != ".csv" and _PROBLEM_LINE.search(text))
    found = read_dimacs(text) if is_dimacs else read_calvin(text)
    return found if is_dimacs else replace(found, doubts=doubts + found.doubts)


def _decode(data: bytes) -> tuple[str, tuple[str, ...]]:
    """The text with plain line ends, and any doubt about its encoding, on which only names depend."""
    for start, words in _NOT_TEXT.items():
        if data.startswith(start):
            raise FormatError(f"this is not plain text but {words}")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    doubts: tuple[str, ...] = ()
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Escapes keep names distinct where the code page has no letter for a byte.
        text = data.decode("cp1252", errors="backslashreplace")
        doubts = ("the file is not UTF-8, so its names were read as Windows-1252",)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        line = 1 + text.count("\n", 0, text.index("\0"))
        wide = text.count("\0") > len(text) / 3
        cure = "it seems to be UTF-16 with no byte-order mark, so" if wide else "unpack the file, or"
        raise FormatError(f"this is not plain text; {cure} save it as UTF-8", line)
    return unicodedata.normalize("NFC", text), doubts


def write_network(
    net: Network,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    nodes: Sequence[str] | None = None,
    arcs: Sequence[str] | None = None,
    comments: Sequence[str] = (),
    warn: Callable[[str], object] | None = None,
) -> str:
    """Write a network as `mps`, `graphml` or `dimacs`, by default as the file's ending says. Returns the format.

    `nodes` and `arcs` are names. Raises `FormatError` where the format cannot hold the network;
    then, as on any failure, an earlier file of that name is left whole. Numbers that other readers of
    DIMACS may misread give a `UserWarning`, or else its words are passed to `warn`.
    """
    path = Path(path)
    format = _SUFFIXES.get(path.suffix.lower()) if format is None else format.lower()
    if format is None or format not in _SUFFIXES.values():
        raise FormatError("name the format (mps, graphml or dimacs), or end the file's name in .mps, .graphml or .min")
    nodes, arcs, comments = _plain(nodes, net.nodes), _plain(arcs, net.arcs), _plain(comments, len(comments))
    doubts: list[str] = []
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".writing-", dir=path.parent) as folder:
        aside = Path(folder) / "network"
        with aside.open("wb") as file:
            if format == "graphml":
                write_graphml(net, file, nodes, arcs, comments)
            else:
                lines = (
                    mps_lines(net, nodes, arcs, comments)
                    if format == "mps"
                    else dimacs_lines(net, nodes, comments, doubts.append)
                )
                file.writelines(f"{line}\n".encode() for line in lines)
        aside.replace(path)
    for doubt in doubts:
        if warn is None:
            warnings.warn(f"{path}: {doubt}", UserWarning, stacklevel=2)
        else:
            warn(doubt)
    return format


def _plain(names: Sequence[str] | None, count: int) -> list[str]:
    """Names that stay on one line and are legal in XML."""
    if names is not None and len(names) != count:
        raise ValueError(f"there are {len(names)} names for {count} nodes or arcs")
    return [""] * count if names is None else [_UNPRINTABLE.sub(" ", str(name)) for name in names]
