"""Writing a result's files into a folder."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import xarray as xr

from reports._output.folder import RESULT, Writer, publish
from reports._output.page import drawn, load_template, page
from reports._output.spreadsheets import file_stem, save_workbook, unique, write_csv
from reports._result.errors import ReportError
from reports._result.saved import result_file, save_result
from reports._studies.study import open_result, study_of

__all__ = ["rebuild_report", "write_results"]

#: The workbook that every report includes stops here, which keeps it to a few seconds.
_WORKBOOK_CELLS = 150_000
Place = str | os.PathLike[str]


def write_results(
    result: xr.Dataset, folder: Place, *, report: bool = True, template: Place | None = None
) -> list[Path]:
    """Write `result.nc`, CSV tables and, with `report`, the plots, `results.xlsx` and `report.html`. Returns the files.

    They replace the files of an earlier result as a set; after an `OSError` the earlier ones are as they were.
    Files that the planner did not write are left alone. `template` is a Jinja2 file for the page.
    """
    return publish(
        Path(folder), [(RESULT, partial(save_result, result)), *_derived(result, Path(folder), report, template)]
    )


def rebuild_report(file: Place, folder: Place | None = None, *, template: Place | None = None) -> list[Path]:
    """Write all of a saved result's files again. The saved result itself is not touched.

    The default folder is the one that holds `result.nc`, or `results/<stem>` for a file with another name.
    """
    file = result_file(file)
    result = open_result(file)
    if folder is None:
        folder = file.parent if file.name == RESULT else Path("results") / file.stem
    try:
        files = list(_derived(result, Path(folder), True, template))
    except ReportError:
        raise
    except (LookupError, ValueError, TypeError, AttributeError) as error:
        words = f"a part of this result is missing or has been changed ({str(error).splitlines()[0][:200]})"
        raise ReportError(f"{file}: {words}; run the study again") from error
    beside = os.path.isdir(folder) and file.parent.samefile(folder)
    if not (beside and file.name == RESULT):
        files.insert(0, (RESULT, lambda path: path.write_bytes(file.read_bytes())))
    return publish(Path(folder), files, keep=[file.name] if beside else [])


def _derived(result: xr.Dataset, folder: Path, report: bool, template: Place | None) -> Iterator[tuple[str, Writer]]:
    """The name and writer of every file but the result itself."""
    study = study_of(result)
    layout = load_template(template) if report else None
    tables = list(study.tables(result))
    for stem, table in zip(_stems([table.name for table in tables]), tables, strict=True):
        yield f"{stem}.csv", partial(write_csv, table)
    for name, text in study.files(result, folder):
        yield name, partial(Path.write_bytes, data=text.encode(errors="backslashreplace"))
    if layout is None:
        return
    pictures = [drawn(chart, result) for chart in study.charts(result)]
    for stem, picture in zip(_stems([picture.name for picture in pictures]), pictures, strict=True):
        yield f"{stem}.png", partial(Path.write_bytes, data=picture.png)
    yield "results.xlsx", partial(save_workbook, result, tables, most_cells=_WORKBOOK_CELLS)
    yield "report.html", partial(Path.write_bytes, data=page(result, tables, pictures, layout))


def _stems(names: list[str]) -> list[str]:
    stems: list[str] = []
    for name in names:
        stems.append(unique(file_stem(name), stems))
    return stems
