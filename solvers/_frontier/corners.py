"""Telling corners from points that lie along an edge."""

import numpy as np

from solvers._arrays import Floats, Ints

#: Two costs, and the rounding error that each may carry.
Point = tuple[float, float, float, float]


def as_points(costs: Floats, noise: Floats) -> list[Point]:
    """Exact costs become Python's integers, whose products never round."""
    table = np.column_stack([costs, noise])
    return [tuple(row) for row in (table if noise.any() else table.astype(np.int64)).tolist()]


def corners_among(points: list[Point]) -> Ints:
    """Which of these points, met from the least first cost to the least second, are corners."""
    kept: list[int] = []
    for index, point in enumerate(points):
        while kept and not _is_less(points[kept[-1]], point, 0) and _is_less(point, points[kept[-1]], 1):
            kept.pop()
        if kept and not _is_less(point, points[kept[-1]], 1):
            continue
        while len(kept) > 1 and not is_below(points[kept[-1]], points[kept[-2]], point):
            kept.pop()
        kept.append(index)
    return np.array(kept, dtype=np.int64)


def is_below(point: Point, left: Point, right: Point) -> bool:
    """Whether the point lies under the line from `left` to `right` by more than rounding."""
    run, fall = right[0] - left[0], left[1] - right[1]
    depth = run * (left[1] - point[1]) - fall * (point[0] - left[0])
    return depth > fall * point[2] + run * point[3]


def are_apart(left: Point, right: Point) -> bool:
    """Whether each point beats the other in one cost."""
    return _is_less(left, right, 0) and _is_less(right, left, 1)


def _is_less(point: Point, other: Point, axis: int) -> bool:
    return other[axis] - point[axis] > max(point[axis + 2], other[axis + 2])
