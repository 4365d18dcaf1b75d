"""A basin with triggers, whose plan can be checked by arithmetic."""

from tests.reports.basins import FORMULA, MATHS, SCRIPT

#: The lake holds two months of the town's demand, and gets one month's except in months 10 to 13 and 30 (from 0).
#: It starts months 11 to 15 with 10, 5, 0, 0 and 5, and month 16 full. So the ban acts in 11 to 15, across two of the
#: four water years, and month 13 fails. It acts again in month 31. With the pond, the total is under 8 in 13 and 14.
INFLOW = [{10: 0, 11: 0, 12: 0, 13: 0, 15: 20, 30: 0, 31: 15}.get(month, 10) for month in range(48)]
DROUGHTS = {
    "horizon": {"start": "2000-10", "years": 4},
    "reservoirs": {
        "lake": {"capacity": 20, "initial": 20, "inflow": INFLOW},
        "pond": {"capacity": 4, "initial": 4, "value": 3},
    },
    "demands": {"town": {"demand": 10, "penalty": 100}},
    "links": {"lake -> town": {"capacity": 10}},
    "triggers": {
        FORMULA: {"watch": "lake", "below": 15, "until": 18, "restrict": {"town": "50%"}},
        MATHS: {"watch": ["pond", "lake"], "below": 8, "restrict": {"town": "20%"}},
        SCRIPT: {"watch": "pond", "below": 1, "restrict": {"town": "100%"}},
    },
}
