"""Small synthetic basins for the tests of reports."""

#: The town asks for 10 a month and gets what the river brings: three events, of which one spans two water years.
RIVER = [10, 10, 5, 8, 10, 10, 10, 10, 10, 10, 10, 9, 0, 10, 10, 10, 10, 7, *[10] * 18]
BY_HAND = {
    "name": "By hand",
    "horizon": {"start": "2000-10", "years": 3},
    "junctions": {"river": {"inflow": RIVER}, "spring": {"inflow": 2}},
    "demands": {
        "town": {"demand": 10, "penalty": 3},
        "hamlet": {"demand": 1, "penalty": 3},
        "ruin": {"demand": 0, "penalty": 3},
    },
    "outlets": ["sea"],
    "links": {"river -> town": {"cost": 1}, "spring -> hamlet": None, "spring -> ruin": None, "spring -> sea": None},
}

#: Every term of the water balance occurs.
VALLEY = {
    "name": "Valley",
    "horizon": {"start": "2000-01", "months": 30, "water_year_start": 10},
    "reservoirs": {
        "upper": {
            "capacity": 40,
            "initial": 30,
            "min_storage": 2,
            "inflow": {"monthly": [40, 30, 9, 4, 1, 0, 0, 0, 0, 2, 6, 20]},
            "evaporation": 80,
            "area": [[0, 1], [40, 4]],
            "downstream": "weir",
            "target": {"storage": 10, "penalty": 1},
        },
        "pond": {"capacity": 3, "initial": 1, "inflow": 2},
    },
    "junctions": {"weir": {"inflow": 1}},
    "sources": {"wells": {"capacity": 2, "annual_limit": 6, "cost": 5}},
    "demands": {
        "town": {"demand": 6, "penalty": 100, "return": {"to": "sea", "fraction": 0.5}},
        "mill": {"demand": 1, "penalty": 90, "return": {"to": "weir", "fraction": 0.8}},
        "farm": {"demand": 9, "penalty": 20},
    },
    "outlets": ["sea"],
    "links": {
        "upper -> town": {"capacity": 5, "loss": 0.1},
        "wells -> town": None,
        "pond -> mill": None,
        "weir -> farm": {"loss": 0.2},
        "weir -> sea": {"min_flow": 0.5, "loss": 0.1},
    },
}

SCRIPT, FORMULA, MATHS, PATH = "<script>alert(1)</script>", "=1+1", "$x^{$", "a/../b"
NAMES = (SCRIPT, FORMULA, MATHS, PATH, "湖水", "जलाशय", "_hidden", "[bold]x[/]", "{{ 7 * 7 }}", 'a,"b";@c', "w" * 150)
AWKWARD = {
    "name": f"</title>{SCRIPT}",
    "description": '<img src="outside.png">',
    "horizon": {"start": "2400-01", "years": 1},
    "reservoirs": {name: {"capacity": 9, "initial": 4, "inflow": 1} for name in (MATHS, "_hidden", "湖水")},
    "demands": {name: {"demand": 2, "penalty": 1} for name in NAMES if name not in (MATHS, "_hidden", "湖水")},
}
AWKWARD["links"] = {
    f"-pipe {at}": {"from": list(AWKWARD["reservoirs"])[at % 3], "to": name}
    for at, name in enumerate(AWKWARD["demands"])
}
