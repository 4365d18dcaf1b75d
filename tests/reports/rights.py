"""Small basins with joint limits, delays and seepage, whose plans can be checked by arithmetic."""

from tests.reports.basins import FORMULA, MATHS, SCRIPT

#: No two limits bind on one link. The licence year turns in April, so the first and last of its three are part years.
LIMITED = {
    "name": "Limited",
    "horizon": {"start": "2020-01", "months": 18},
    "sources": {"river": {"cost": 1}, "lake": {"cost": 5}},
    "demands": {
        "town": {"demand": 5, "penalty": 101},
        "mill": {"demand": [3] * 12 + [6] * 6, "penalty": 11},
        "city": {"demand": 8, "penalty": 50},
    },
    "outlets": ["border"],
    "links": dict.fromkeys(["river -> town", "river -> mill", "river -> city", "river -> border", "lake -> city"]),
    "limits": {
        "licence": {"of": ["river -> town"], "max": 50, "per": "year", "starts": "apr", "used": 42},
        FORMULA: {"of": ["river -> mill"], "max": 4},
        MATHS: {"of": ["river -> city"], "max": "25%", "share_of": ["river -> city", "lake -> city"]},
        "treaty": {"of": ["river -> border"], "min": 12, "rolling": 18},
        SCRIPT: {"of": ["lake -> city"], "max": 8, "min": 1},
    },
}

#: Step by step, the farms take all until March, when the 10 that come are too few for the treaty.
BLIND = {
    "horizon": {"start": "2020-01", "months": 4},
    "foresight": {"window": 1},
    "junctions": {"weir": {"inflow": 10}},
    "demands": {"farms": {"demand": 10, "penalty": 100}},
    "outlets": ["border"],
    "links": {"weir -> farms": None, "weir -> border": None},
    "limits": {"treaty": {"of": ["weir -> border"], "min": 12, "rolling": 3}},
}

#: The farms get a half in the first water year, all in the second, and ask for nothing in the third.
ALLOCATED = {
    "horizon": {"start": "2020-10", "years": 3},
    "reservoirs": {"lake": {"capacity": 200, "initial": 60, "inflow": [0] * 12 + [150] + [0] * 23}},
    "demands": {
        "town": {"demand": 0, "penalty": 1},
        MATHS: {"demand": [10] * 24 + [0] * 12, "supply": "proportionate", "period": "year", "penalty": 100},
    },
    "links": {"canal": {"from": "lake", "to": MATHS}, "lake -> town": None},
}

#: All that the fork gets takes two months to the weir. A fifth seeps from the first month's 10, and half from the rest.
SLOW = {
    "horizon": {"start": "2020-08", "months": 4, "water_year_start": 10},
    "junctions": {"spring": {"inflow": [10, 0, 4, 4]}, "brook": {"inflow": [0, 10, 4, 4]}}
    | dict.fromkeys(["fork", "weir", "marsh"]),
    "demands": {
        "town": {"demand": 20, "penalty": 9, "return": {"to": "sea", "fraction": 0.5, "delay": 1}},
        "farm": {"demand": 20, "penalty": 9},
    },
    "outlets": ["sea"],
    "links": {
        "spring -> fork": None,
        "brook -> fork": None,
        "fork -> weir": {"delay": 2, "initial_flow": [1, 3, 0, 0], "loss": [0.2, 0.5, 0.5, 0.5], "loss_to": "marsh"},
        "weir -> town": None,
        "marsh -> farm": {"loss": 0.1},
    },
}
