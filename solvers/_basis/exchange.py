"""Swapping one column of the basis for another.

The four cases of Ahuja, Orlin, Sechi and Zuddas, section 2.8, are two steps here. A leaving arc
sets one tree afloat, and an entering arc holds one floating tree down; a level that leaves or
enters changes how many must float.
"""

from solvers._basis.forest import attach, cut, root_of
from solvers._basis.layout import AT_LOWER, AT_UPPER, FLOATING_ROOT, IDLE, NONE, Basis
from solvers._basis.potentials import refresh_levels, update_lifts, update_potentials
from solvers._compiled import inner


@inner
def rest(basis: Basis, column: int, direction: float) -> None:
    """Set a column exactly on the bound that it reached, moving in `direction`."""
    flow = basis.flows[column]
    flow.value = flow.upper if direction > 0 else flow.lower
    basis.state[column] = IDLE if flow.lower == flow.upper else AT_UPPER if direction > 0 else AT_LOWER


@inner
def exchange(basis: Basis, entering: int, leaving: int, owner: int) -> tuple[int, int]:
    """Bring `entering` in for `leaving`, which the node `owner` owns unless it is a level.

    Returns the nodes, or NONE, beneath which potentials changed: the one now held by the entering
    arc, and the root of a tree that has begun to float.
    """
    nodes, levels, tally = basis.nodes, basis.levels, basis.tally[0]
    basis.state[entering] = IDLE
    floated = tally.floating
    if owner == NONE:
        _drop_level(basis, leaving - tally.first_level)
    else:
        cut(nodes, owner, root_of(nodes, owner))
    afloat, held, freed = owner, NONE, 0
    if entering >= tally.first_level:
        levels.basic[tally.floating] = entering - tally.first_level
        tally.floating += 1
    else:
        held, root, closes_cycle = _end_to_hold(basis, entering, owner)
        if root == owner:
            afloat = NONE
        else:
            freed = nodes[root].slot
        attach(nodes, basis.arcs, held, entering, closes_cycle)

    for top in (afloat, held):
        if top != NONE:
            update_potentials(basis, top, levels.slots[floated], floated > 0)
    if freed:
        _free_slot(basis, freed, floated if afloat != NONE else floated - 1)
    if entering >= tally.first_level or freed:
        refresh_levels(basis)
    elif floated:
        update_lifts(basis)
    return held, afloat


@inner
def _end_to_hold(basis: Basis, entering: int, just_cut: int) -> tuple[int, int, bool]:
    """The entering arc's end in a floating tree, that tree's root, and whether both ends are in it."""
    nodes, arc = basis.nodes, basis.arcs[entering]
    tail_root, head_root = root_of(nodes, arc.tail), root_of(nodes, arc.head)
    if head_root != just_cut and nodes[tail_root].kind == FLOATING_ROOT:
        return arc.tail, tail_root, tail_root == head_root
    return arc.head, head_root, tail_root == head_root


@inner
def _drop_level(basis: Basis, level: int) -> None:
    basic, tally = basis.levels.basic, basis.tally[0]
    tally.floating -= 1
    for k in range(tally.floating):
        if basic[k] == level:
            basic[k] = basic[tally.floating]


@inner
def _free_slot(basis: Basis, slot: int, last: int) -> None:
    """Move a slot from those in use, which end at `last`, to the free ones."""
    slots = basis.levels.slots
    for k in range(last):
        if slots[k] == slot:
            slots[k], slots[last] = slots[last], slot
            return
