# A synthetic basin with every setting of scenario format 1 as it was first released. Never edit it.
format: 1
name: Pinned valley
description: All figures are synthetic.
units: {volume: hm3, flow: hm3/month, currency: EUR}
horizon: {start: 2020-10, end: 2021-09, step: month, water_year_start: oct}
reservoirs:
  St. Anne:
    capacity: {monthly: [60, 60, 55, 55, 60, 60, 60, 60, 60, 60, 60, 60]}
    initial: 50%
    final: initial
    min_storage: 10%
    inflow: {file: synthetic-flows.csv, column: wet, unit: hm3, date_format: "%Y-%m", decimal: point, fill: interpolate}
    evaporation: {annual: 900, pattern: [1, 2, 3, 4, 5, 6, 7, 6, 5, 4, 3, 2]}
    area: [[0, 1], [60, 400 ha]]
    target: {storage: 25, penalty: 1}
    downstream: weir
junctions:
  weir:
    inflow: {values: [1, 2, 3, 4, 5, 6, 1, 1, 0, 0, 0, 1], scale: 90%}
sources:
  well: {capacity: 0.5 m3/s, cost: 40, annual_limit: 6}
  imports: {capacity: unlimited, cost: 0.0002 EUR/m3}
demands:
  town: {demand: 2 m3/s, supply: equal, min_supply: 20%, penalty: 300}
  farm:
    demand: {annual: 48, pattern: [0, 0, 1, 1, 2, 2, 2, 2, 1, 1, 0, 0], growth: 2%}
    penalty: [{share: 40%, price: 10}, {share: 60%, price: 30}]
    return: {to: sea, fraction: 20%}
  village: {demand: {value: 0.5}, supply: proportionate, group: rural, priority: 1}
outlets: [sea]
links:
  St. Anne -> town: {capacity: 10, loss: 5%, cost: 2, max_share: 70%}
  well -> town:
  main: {from: imports, to: town, capacity: 1}
  weir -> farm:
  weir -> village:
  weir -> sea: {min_flow: 0.2}
foresight: perfect
policies:
  dry: {description: A fifth less runoff., scale: {reservoirs.*.inflow: 0.8}}
  no_imports:
    use: dry
    remove: [sources.imports]
    set: {reservoirs.St. Anne.inflow.column: dry, reservoirs.St. Anne.final: 10}
