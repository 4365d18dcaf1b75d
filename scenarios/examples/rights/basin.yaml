name: Merrow Valley
description: >
  A made-up river that is shared by a town, an irrigation district and the country downstream. All figures and the
  six years of inflows are synthetic. The water years 2018 and 2019 are a drought.
units: {volume: hm3, currency: EUR}
horizon: {start: 2015-10, years: 6}

junctions:
  Weir:
    inflow: {file: synthetic-inflows.csv, column: weir}
  Reach:
  Border:

reservoirs:
  Holm Lake:              # beside the river, and filled by pumps
    capacity: 45
    initial: 40%
    final: initial
    downstream: Reach
  Gravels:                # an aquifer, fed by rain and by the canal
    capacity: 120
    initial: 80
    min_storage: 50
    final: initial
    inflow: 0.7

demands:
  Hands-off flow:         # the river keeps 2 hm3 a month, or all that it has, before anyone takes water
    demand: {file: synthetic-inflows.csv, column: hands_off}
    priority: 1
    return: {to: Reach, fraction: 100%}
  Merrowby:               # the town
    demand: {annual: 42, pattern: [7, 7, 7, 8, 9, 10, 11, 11, 9, 7, 7, 7]}
    penalty: 2 EUR/m3
    return: {to: Reach, fraction: 40%}
  Farms:
    demand: {annual: 30, pattern: [0, 0, 1, 3, 4, 5, 5, 4, 2, 0, 0, 0]}
    penalty: 0.25 EUR/m3
    supply: proportionate
    period: year          # one allocation for each water year
    return: {to: Reach, fraction: 15%, delay: 2 months, initial_flow: 0.5}
  Marsh:                  # a cut twice as deep costs four times as much
    demand: 0.5
    penalty: {price: 0.4 EUR/m3, exponent: 2}

outlets: [Abroad]

links:
  Pumps: {from: Weir, to: Holm Lake, capacity: 5 m3/s, cost: 0.01 EUR/m3}
  Canal:
    from: Weir
    to: Farms
    loss: {monthly: [15, 15, 15, 18, 20, 25, 25, 25, 20, 15, 15, 15], unit: '%'}
    loss_to: Gravels
  Weir -> Hands-off flow:
  Weir -> Reach:
  Holm Lake -> Merrowby: {cost: 0.05 EUR/m3}
  Holm Lake -> Farms: {cost: 0.02 EUR/m3}
  Gravels -> Merrowby: {cost: 0.03 EUR/m3}
  Gravels -> Farms: {cost: 0.04 EUR/m3, capacity: 2}
  Reach -> Marsh:
  Reach -> Border: {delay: 1 month, initial_flow: 5}
  Border -> Abroad:

limits:
  Pump licence:
    of: [Pumps]
    max: 52 hm3
    per: year
    starts: apr
    used: 10              # since April, when its year turned
  Summer quota: {of: [Canal], max: 5 hm3, per: year, months: [may, jun, jul, aug]}
  Treatment works: {of: [Holm Lake -> Merrowby, Gravels -> Merrowby], max: 140 Ml/d}
  Nitrate blend:
    of: [Gravels -> Merrowby]
    max: 25%
    share_of: [Gravels -> Merrowby, Holm Lake -> Merrowby]
  Treaty: {of: [Border -> Abroad], min: 105 hm3, rolling: 2 years}

policies:
  smaller_licence:
    description: A fifth less may be pumped into the lake each year.
    scale: {limits.Pump licence.max: 0.8}
  larger_works:
    description: A works that meets the town's summer peak.
    set: {limits.Treatment works.max: 160 Ml/d}
  lined_canal:
    description: The canal loses a quarter as much. That starves the aquifer, and the valley is worse off.
    scale: {links.Canal.loss: 0.25}
  no_treaty:
    description: What the treaty costs the valley.
    remove: [limits.Treaty]
