"""`planner report`."""

from pathlib import Path
from typing import Annotated

import typer

from planner._cli.application import app
from planner._cli.console import BAD_INPUT, explained, fail, print_json
from planner._cli.options import Json

Result = Annotated[Path, typer.Argument(metavar="RESULT.nc", help="A saved result, or its folder.", show_default=False)]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where files go.", show_default="beside result.nc")
]
Template = Annotated[Path | None, typer.Option("--template", metavar="FILE", help="Your own Jinja2 page.")]
Excel = Annotated[
    Path | None, typer.Option("--excel", metavar="FILE", help="Also write a workbook of every series, however large.")
]


@app.command()
def report(
    file: Result, output: Output = None, template: Template = None, excel: Excel = None, as_json: Json = False
) -> None:
    """Make the page, plots, tables and workbook again from a saved result."""
    import reports

    if excel and excel.suffix.lower() != ".xlsx":
        fail(f"--excel {excel}: a workbook's name must end in .xlsx", BAD_INPUT)
    with explained():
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
