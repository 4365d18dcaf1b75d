# The synthetic valley by weeks, from another year of its record, planned a window at a time. Never edit it.
extends: base.yaml
horizon: {months: 3, step: week}
foresight: {window: 2, commit: 1}
reservoirs:
  St. Anne:
    inflow: {file: synthetic-flows.csv, column: dry, unit: hm3, start_year: 2021}
junctions:
  weir: {inflow: 0.4 m3/s}
