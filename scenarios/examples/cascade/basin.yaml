name: Alder Cascade
description: >
  Three made-up hydropower dams on a snow-fed river that also supplies a town. All figures and the fifteen
  years of inflows are synthetic. The water years 2012 to 2014 are a drought.
units: {volume: hm3, currency: EUR}
horizon: {start: 2005-10, years: 15}

reservoirs:
  High Tarn:              # holds the snowmelt for the dear winter months
    capacity: 620
    dead_storage: 90      # below the intakes: it evaporates, but cannot be drawn
    initial: 85%
    final: initial        # or the plan sells all the water as the horizon ends
    inflow: {file: synthetic-inflows.csv, column: high_tarn}
    evaporation: &open_water {monthly: [0, 5, 20, 45, 80, 110, 130, 110, 65, 30, 10, 0]}   # mm, January first
    area: [[0, 0], [40, 3.2], [90, 5.2], [220, 8.6], [400, 11.8], [620, 14.7]]             # [storage, km2]
    elevation: [[0, 880], [40, 905], [90, 917], [220, 936], [400, 954], [620, 970]]        # [storage, m]
    downstream: Narrows   # reached by the outlet and the spillway, which make no power
    outlet_capacity: 40 m3/s
  Narrows:
    capacity: 180
    dead_storage: 35
    initial: 90%
    final: initial
    inflow: {file: synthetic-inflows.csv, column: narrows}
    evaporation: *open_water
    area: [[0, 0], [15, 1.8], [35, 2.9], [95, 5.1], [180, 7.1]]
    elevation: [[0, 590], [15, 607], [35, 615], [95, 630], [180, 644]]
    downstream: Millpool
    outlet_capacity: 60 m3/s
  Millpool:
    capacity: 60
    dead_storage: 12
    initial: 90%
    final: initial
    inflow: {file: synthetic-inflows.csv, column: millpool}
    evaporation: *open_water
    area: [[0, 0], [12, 2.4], [32, 4.2], [60, 6]]
    elevation: [[0, 402], [12, 412], [32, 418], [60, 423.5]]
    target: {storage: 40, penalty: 0.002 EUR/m3}   # the town's reserve
    downstream: Ford

junctions:
  Ford:

demands:
  Alderton:               # the town: what it takes from Millpool misses the last turbines
    demand: {annual: 96, pattern: [7, 7, 7, 8, 9, 10, 11, 11, 9, 7, 7, 7]}
    penalty: 0.9 EUR/m3
  River:                  # an environmental flow: it is served first, and all of it runs on
    demand: 6 m3/s
    priority: 1
    return: {to: Sea, fraction: 100%}

outlets: [Sea]

links:
  Tarn station:           # the head is the lake's level less the tailwater, so a fuller lake makes more power
    from: High Tarn
    to: Narrows
    capacity: 55 m3/s
    hydropower:
      efficiency: 90%
      tailwater: 790
      capacity: 75 MW
      price: &power_price {monthly: [95, 90, 72, 55, 42, 40, 50, 54, 60, 70, 84, 96], unit: EUR/MWh}
  Narrows station:
    from: Narrows
    to: Millpool
    capacity: 70 m3/s
    hydropower: {efficiency: 89%, tailwater: 560, capacity: 45 MW, price: *power_price}
  Mill station:
    from: Millpool
    to: Ford
    capacity: 75 m3/s
    hydropower: {efficiency: 86%, tailwater: 395, capacity: 15 MW, price: *power_price}
  Millpool -> Alderton: {cost: 0.02 EUR/m3, loss: 5%}
  Ford -> River:
  Ford -> Sea:

policies:
  uprate:
    description: A further machine at Tarn station, to sell more of the water in winter.
    set:
      links.Tarn station.capacity: 75 m3/s
      links.Tarn station.hydropower.capacity: 100 MW
  baseload:
    description: Keep Tarn station running all year, which gives up revenue for firm power.
    set:
      links.Tarn station.min_flow: 14 m3/s
  dry_future:
    description: A fifth less runoff and a tenth more evaporation.
    scale: {reservoirs.*.inflow: 0.8, reservoirs.*.evaporation: 1.1}
