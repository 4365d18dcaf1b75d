"""Dated tables, in whatever layout they come.

`sources` opens a file or an object. `text` and `workbook` give rows of cells, in which `layout` finds
the dates, the headings and the data; `arrays` takes them from objects and from `netcdf`. The resulting
`Table` gives one column as a `Record`, which `fit` lays on the horizon.
"""
