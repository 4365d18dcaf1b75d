"""What each kind of basin part is as a network, a file each. `builder` has all that they are written with."""

# Arcs are numbered in this order.
from planner._parts import reservoir, junction, source, link, demand, joint_limit, trigger  # noqa: F401, I001
