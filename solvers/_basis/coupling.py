"""The dense system between the floating trees and the basic levels.

With one level it is equation (5) of Ahuja, Orlin, Sechi and Zuddas: the floating tree's potentials
are lifted until the level's reduced cost is zero.
"""

from solvers._arrays import Records
from solvers._basis.layout import Levels
from solvers._compiled import inner
from solvers._tolerances import CANCELLED


@inner
def add(total: float, term: float) -> float:
    """The sum, and exactly zero where the two cancel."""
    result = total + term
    return 0.0 if abs(result) <= CANCELLED * abs(term) else result


@inner
def measure_levels(levels: Levels, nodes: Records, floating: int) -> None:
    """Work out afresh the coupling and worth of the basic levels, dropping any drift."""
    columns = levels.by_level
    for k in range(floating):
        level = levels.basic[k]
        for row in range(floating + 1):
            levels.coupling[levels.slots[row], level] = 0.0
        worth = 0.0
        for entry in range(columns.start[level], columns.start[level + 1]):
            node = nodes[columns.place[entry]]
            worth += columns.value[entry] * node.potential
            if node.slot:
                share = columns.value[entry] * node.weight
                levels.coupling[node.slot, level] = add(levels.coupling[node.slot, level], share)
        levels.worth[level] = worth


@inner
def factorise(levels: Levels, size: int) -> None:
    """Gaussian elimination with row exchanges."""
    lu, order = levels.factors, levels.order
    for row in range(size):
        order[row] = levels.slots[row]
        for k in range(size):
            lu[row, k] = levels.coupling[levels.slots[row], levels.basic[k]]
    for k in range(size):
        best = k
        for row in range(k + 1, size):
            if abs(lu[row, k]) > abs(lu[best, k]):
                best = row
        if best != k:
            order[k], order[best] = order[best], order[k]
            for column in range(size):
                lu[k, column], lu[best, column] = lu[best, column], lu[k, column]
        for row in range(k + 1, size):
            if lu[row, k] != 0.0:
                multiple = lu[row, k] = lu[row, k] / lu[k, k]
                for column in range(k + 1, size):
                    lu[row, column] = add(lu[row, column], -multiple * lu[k, column])


@inner
def solve_changes(levels: Levels, size: int) -> None:
    """Turn `work`, the amounts left at the roots in `order`, into the basic levels' changes."""
    lu, work = levels.factors, levels.work
    for row in range(size):
        for k in range(row):
            work[row] = add(work[row], -lu[row, k] * work[k])
    for row in range(size - 1, -1, -1):
        for k in range(row + 1, size):
            work[row] = add(work[row], -lu[row, k] * work[k])
        work[row] /= lu[row, row]


@inner
def solve_lifts(levels: Levels, size: int) -> None:
    """Turn `work`, the basic levels' reduced costs, into the lifts of the slots in `order` that cancel them."""
    lu, work = levels.factors, levels.work
    for k in range(size):
        if work[k] != 0.0:
            work[k] /= lu[k, k]
            for column in range(k + 1, size):
                work[column] -= lu[k, column] * work[k]
    for k in range(size - 1, 0, -1):
        if work[k] != 0.0:
            for column in range(k):
                work[column] -= lu[k, column] * work[k]
