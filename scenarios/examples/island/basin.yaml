name: Isola Serena
description: >
  A made-up Mediterranean island in the manner of southern Sardinia. All figures and the thirty years of
  inflows are synthetic. The water years 2007 to 2011 are a drought.
units: {volume: hm3, currency: kEUR}   # so a price of 100 is 0.10 EUR/m3
horizon: {start: 1990-10, years: 30}

reservoirs:
  Monte Alto:
    capacity: 290
    min_storage: 15
    initial: 70%
    final: 50%
    inflow: {file: synthetic-inflows.csv, column: monte_alto}
    evaporation: &open_water {monthly: [5, 15, 40, 70, 120, 170, 210, 190, 110, 45, 5, 0]}
    area: [[15, 1.2], [290, 9], [565, 16.8]]
    downstream: Gola
  Gola:
    capacity: 120
    min_storage: 8
    initial: 70%
    final: 50%
    inflow: {file: synthetic-inflows.csv, column: gola}
    evaporation: *open_water
    area: [[8, 1], [120, 6]]
    target: {storage: 40, penalty: 2}   # the city's intake works best above this
    downstream: Weir
  Pianura:
    capacity: 45
    min_storage: 3
    initial: 60%
    final: 30%
    inflow: {file: synthetic-inflows.csv, column: pianura}
    evaporation: *open_water
    area: [[3, 0.6], [45, 4.5], [87, 8.4]]
    downstream: Sea
  Rio Verde:
    capacity: 70
    min_storage: 4
    initial: 60%
    final: 40%
    inflow: {file: synthetic-inflows.csv, column: rio_verde}
    evaporation: *open_water
    area: [[4, 0.5], [70, 4]]
    downstream: Sea

junctions:
  Weir:

sources:
  Desalination: {capacity: 45 Ml/d, cost: 850}
  Wells: {capacity: 2.5, annual_limit: 12, cost: 140}

demands:
  Porto Grande:   # the city: the same volume every month
    demand: 90 hm3/yr
    supply: equal
    penalty: 1200
  Cala Bianca:    # the resort: the same share of a demand that peaks in August
    demand: {annual: 30, pattern: [5, 5, 5, 6, 8, 12, 16, 18, 10, 5, 5, 5]}
    supply: proportionate
    penalty: 700
  Orchards:
    demand: {annual: 60, pattern: [0, 0, 2, 6, 12, 19, 24, 21, 12, 4, 0, 0]}
    penalty: [{share: 30%, price: 160}, {share: 70%, price: 520}]
  Field crops:
    demand: {annual: 105, pattern: [0, 1, 4, 9, 15, 21, 23, 17, 8, 2, 0, 0]}
    penalty: [{share: 40%, price: 70}, {share: 60%, price: 190}]
  Estuary:        # an environmental flow: it is served first, and all of it runs on
    demand: {monthly: [2, 2, 2, 1.5, 1, 0.6, 0.5, 0.5, 0.6, 1, 1.5, 2]}
    priority: 1
    return: {to: Sea, fraction: 100%}

outlets: [Sea]

links:
  Gola -> Porto Grande: {capacity: 3 m3/s, cost: 35, loss: 6%}
  Pianura -> Porto Grande: {capacity: 1 m3/s, cost: 70, loss: 4%}
  Desalination -> Porto Grande:
  Rio Verde -> Cala Bianca: {capacity: 2.2 m3/s, cost: 45, loss: 8%}
  Rio Verde -> Gola: {capacity: 1.5 m3/s, cost: 60, loss: 2%}
  Weir -> Estuary:
  Weir -> Orchards: {capacity: 7 m3/s, cost: 8, loss: 10%}
  Weir -> Field crops: {capacity: 9 m3/s, cost: 6, loss: 15%}
  Pianura -> Field crops: {capacity: 4 m3/s, cost: 10, loss: 12%}
  Wells -> Orchards:
  Weir -> Sea:

options:   # what `planner invest` may build; every other study builds nothing
  higher_dam: {expands: reservoirs.Monte Alto.capacity, up_to: 200, cost: 20000, fixed_cost: 500}
  dredging: {expands: reservoirs.Pianura.capacity, up_to: 15, cost: 1200}
  city_main: {expands: links.Gola -> Porto Grande.capacity, up_to: 0.5 m3/s, cost: 1000, fixed_cost: 1000}
  more_desalination: {expands: sources.Desalination.capacity, up_to: 100 Ml/d, cost: 60000, fixed_cost: 5000}

policies:
  dry_future:
    description: A fifth less runoff and a tenth more evaporation.
    scale: {reservoirs.*.inflow: 0.8, reservoirs.*.evaporation: 1.1}
  raise_dam:
    description: Raise Monte Alto to hold 60 hm3 more. It starts and ends with the same water as before.
    capital_cost: 6500
    set:
      reservoirs.Monte Alto: {capacity: 350, initial: 203, final: 145}
  fix_leaks:
    description: Line the irrigation canals, which halves their losses.
    capital_cost: 12000
    scale:
      links.Weir -> Orchards.loss: 0.5
      links.Weir -> Field crops.loss: 0.5
      links.Pianura -> Field crops.loss: 0.5
  reuse:
    description: Treat the city's waste water and pipe it to the orchards.
    capital_cost: 6000
    set:
      sources.Reuse plant: {capacity: 1.5, cost: 110}
      links.Reuse plant -> Orchards: {loss: 3%}
  no_desalination:
    description: Close the desalination plant.
    remove: [sources.Desalination]
  drought_plan:   # judge it against foresight: {window: 1}, since the base sees every drought coming
    description: Run month by month, with no foresight, and cut irrigation in three stages as the two main lakes fall.
    set:
      triggers.alert:
        watch: &main_lakes [Monte Alto, Gola]
        below: 60%
        until: 70%
        restrict: {Field crops: 40%}
      triggers.drought:   # the field crops get only what Pianura has
        watch: *main_lakes
        below: 45%
        until: 50%
        set: {links.Weir -> Field crops.capacity: 0}
      triggers.crisis:
        watch: *main_lakes
        below: 25%
        restrict: {Field crops: 100%, Orchards: 30%}
  adapt:
    description: The dry future, met with lined canals and reuse.
    use: [dry_future, fix_leaks, reuse]
