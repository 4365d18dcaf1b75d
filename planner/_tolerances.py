"""The planner's tolerances. Each is a share of some size, so no answer depends on the units."""

#: A volume this close to a bound or to zero differs from it only by rounding.
ROUNDING = 1e-12
#: A price, a storage or the difference of two totals that is this small counts as none.
NEGLIGIBLE = 1e-9
#: A limit missed by less than this share of the basin's typical volume is met. The solvers forgive ten times as much.
LEAST_MISS = 1e-10
#: What is left of a sum of this size, or beside a flow of this size, is only the error of adding up.
LAST_DIGITS = 1e-14
