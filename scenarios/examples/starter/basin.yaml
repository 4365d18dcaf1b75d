# A starter scenario with made-up figures. Plan it with:  planner run basin.yaml
name: My basin

# Bare numbers are in these units. Any number may carry its own: 2.5 m3/s, 300 TAF, 60%.
units:
  volume: hm3     # flows are hm3 a month, unless you add for example "flow: m3/s"
  currency: EUR

horizon:
  start: 2015-10  # water years start in this month
  years: 5

reservoirs:
  lake:
    capacity: 60
    min_storage: 5
    initial: 70%
    final: 50%    # or the plan empties the lake as the horizon ends
    inflow: {file: synthetic-inflows.csv, column: river}
    evaporation: {monthly: [10, 20, 45, 75, 120, 160, 190, 170, 110, 55, 20, 10]}  # mm, January first
    area: [[5, 0.6], [60, 3.5]]   # [storage, km2]
    downstream: weir              # reached by spills and releases

junctions:
  weir:           # what arrives here must leave by a link

sources:          # taken only as needed
  wells: {capacity: 0.4 m3/s, annual_limit: 6, cost: 0.25 EUR/m3}

demands:
  town:
    demand: 80 Ml/d
    supply: equal             # a steady rate throughout; or proportionate, or free
    penalty: 1.5 EUR/m3       # what a shortage costs; or rank it with "priority: 2"
  farms:
    demand: {annual: 40, pattern: [0, 0, 3, 8, 14, 20, 24, 19, 9, 3, 0, 0]}
    penalty:                  # the first third is cheaper to lose than the rest
      - {share: 30%, price: 0.08 EUR/m3}
      - {share: 70%, price: 0.30 EUR/m3}
  river:
    demand: 0.2 m3/s
    priority: 1               # ranks come before any price
    return: {to: sea, fraction: 100%}

outlets: [sea]    # these take any amount out of the basin

links:
  lake -> town: {capacity: 1.2 m3/s, cost: 0.03 EUR/m3, loss: 5%}
  wells -> town:
  weir -> farms: {loss: 12%}
  weir -> river:
  weir -> sea:
