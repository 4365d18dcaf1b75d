"""Tables, in whatever layout they come.

`sources` opens a file or an object. `text` and the two workbook readers give a `Grid` of cells, which each of the
`layouts` looks at as a `Page`; most of them start from its dated rows, its `Body`. `arrays` takes objects and
`netcdf`. The resulting `Table` gives one column as a `Record`, which `fit` lays on the horizon.
"""
