"""A town that may raise its dam or build a plant."""

#: It lacks 40 in each of two dry seasons. A plant of 6.67 costs 2,000 and its water 3,200; 40 more of dam cost 7,000.
TOWN = {
    "horizon": {"start": "2020-01", "years": 2},
    "reservoirs": {"lake": {"capacity": 20, "initial": 0, "inflow": {"monthly": [30] * 6 + [0] * 6}}},
    "sources": {"plant": {"capacity": 0, "cost": 40}},
    "demands": {"town": {"demand": 10, "penalty": 100}},
    "links": {"lake -> town": None, "plant -> town": None},
    "options": {
        "raise": {"expands": "reservoirs.lake.capacity", "up_to": 100, "cost": 5000, "fixed_cost": 5000},
        "plant": {"expands": "sources.plant.capacity", "up_to": 10, "cost": 3000},
    },
}
