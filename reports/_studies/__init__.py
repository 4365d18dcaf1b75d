"""How a study plugs in: one file here, named for the Dataset's `study` attribute, that defines `STUDY`.

`build_dataset`, `summary`, `print_summary`, `write_results`, the page and the workbook all work from that one
`Study`, so there is no list to add it to. `run.py` is the model, and a study that holds a plan can reuse its parts:

    STUDY = Study(
        heading="Cost against shortage",
        variables={"cost": Variable(("point",), "{currency}", "cost of the plan")},
        labels={"point": ("point", "corner of the frontier")},
        summary=lambda result: {"points": ...},
        findings=lambda result: ["The cheapest plan costs ..."],
        tables=lambda result: [Table("frontier", "Corners", frame, terminal=True)],
        charts=lambda result: [Chart("frontier", "The frontier", plot_frontier)],
    )

Building the Dataset
    `variables` and `labels` add to, or override, those of `reports._result.variables`. To give a known variable other
    dimensions, pass `xr.Variable(("policy", "time", "demand"), array)` as its value; a label may be a whole
    `xr.Variable` too, and then needs no declaration. Leave out `edges` for a result with no time axis. A Dataset
    made in another way, such as by `xr.concat` of plans, only needs its `study` attribute set.

Words and numbers
    Everything is plain text: the page, the spreadsheets and the terminal each make it safe in their own way.
    `reports._result.words` formats numbers, amounts and lists. `reports.metrics` works over any extra dimensions.

Plots
    See `reports._plots.style`, and `reports._plots.schematic` for the basin with chosen links highlighted.
    A study's file is imported on every run, so it must not import matplotlib at
    module level; `reports._plots` and its modules do not.
"""
