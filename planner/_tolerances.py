"""The planner's tolerances. Each is a share of some size, so no answer depends on the units."""

#: A volume this close to a bound or to zero differs from it only by rounding.
ROUNDING = 1e-12
#: A price, a storage or the difference of two totals that is this small counts as none.
NEGLIGIBLE = 1e-9
#: A limit missed by less than this share of a small volume in its own part of the basin is met. Solvers forgive more.
LEAST_MISS = 1e-10
#: What is left of a sum of this size, or beside a flow of this size, is only the error of adding up.
LAST_DIGITS = 1e-14
#: A plan is on its true curves if it misses none by more than this share of a capacity or a limit.
EXACT = 1e-6
#: A study's answer is withheld if it is further than this from what was asked.
AS_ASKED = 1e-7
#: A step fails if it is short by more than this share of its demand, as in `reports.metrics`.
FAILURE = 1e-6
