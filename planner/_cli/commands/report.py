"""`planner report`."""

from pathlib import Path
from typing import Annotated

from planner._cli.application import command
from planner._cli.console import BAD_INPUT, fail, print_json
from planner._cli.options import Json, argument, option


@command()
def report(
    file: Annotated[Path, argument("RESULT.nc", "A saved result, or its folder.")],
    output: Annotated[Path | None, option("--output -o", "DIR", "Where files go.", "beside result.nc")] = None,
    template: Annotated[Path | None, option("--template", "FILE", "Your own Jinja2 page.")] = None,
    excel: Annotated[
        Path | None, option("--excel", "FILE", "Also write a workbook of every series, however large.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Make the page, plots, tables and workbook again from a saved result."""
    import reports

    if excel and excel.suffix.lower() != ".xlsx":
        fail(f"--excel {excel}: a workbook's name must end in .xlsx", BAD_INPUT)
    try:
        written = reports.rebuild_report(file, output, template=template)
        result = reports.open_result(file)
    except reports.ReportError as error:
        fail(error, BAD_INPUT)
    if excel:
        reports.write_workbook(result, excel)
    if as_json:
        print_json(reports.summary(result))
    else:
        reports.print_summary(result)
        print(f"The report is {next(path for path in written if path.suffix == '.html')}")
