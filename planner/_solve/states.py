"""The either-or states of lakes and reaches: what a flow shows them to be, and which to try next.

A network cannot say "nothing leaves unless the lake ends above its dead storage", so each step is given a `State`.
All start open. A step then changes state only where the last plan fits both, so that no round loses what was gained.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner._parts.bends import Pool
from planner._parts.estimate import State
from planner._parts.flow import Bools, Floats, Flow, Ints
from planner._tolerances import NEGLIGIBLE


class Course(NamedTuple):
    """What a pool would really do under a flow. `error` is the share of its size by which the flow has it wrong."""

    storage: Floats
    states: Ints
    sent: Floats
    unmet: Floats
    error: Floats
    noise: float


def course(pool: Pool, leaving: Flow, flow: Floats) -> Course:
    """The pool stepped through in order, so that losses come first and the spillway last."""
    zeros = np.zeros(pool.lack.size)
    held = zeros if pool.storage is None else pool.storage(flow)
    sent, unmet, spilt = leaving(flow) + zeros, pool.unmet(flow) + zeros, pool.spillway(flow) + zeros
    drawn, over = sent - spilt, spilt + pool.stranded(flow) * (pool.outlet_room is not None or pool.states.max() > 0)
    size = max(np.max(pool.capacity), pool.lack.max(), 1e-3 * sent.max()) or 1.0
    noise, true, error = NEGLIGIBLE * size, held, zeros
    wrong = ((unmet > noise) & (held + drawn > noise)) | ((over > noise) & (held < pool.capacity - noise))
    if wrong.any():
        true, lack, spill, cut = _stepped(pool, held, drawn, unmet, over, int(wrong.argmax()))
        error = np.max(np.abs([true - held, lack - unmet, spill - over]), axis=0) / size
        unmet, over, sent = lack, spill, drawn - cut + spill
    states = np.where(true < np.minimum(pool.dead, pool.capacity) - noise, State.SHUT, State.OPEN)
    # Below a floor that has been missed, the unmet loss is a slack of the limit's.
    states = np.where(unmet > noise, np.where(np.greater(pool.least, 0), State.SHUT, State.DRY), states)
    if pool.outlet_room is not None:
        pressed = (pool.outlet_room(flow) <= noise) & (pool.states == State.OPEN)
        states[(true >= pool.capacity - noise) & ((over > noise) | pressed)] = State.FULL
    return Course(true, states, sent, unmet, error, noise)


def _stepped(pool: Pool, held: Floats, drawn: Floats, unmet: Floats, over: Floats, first: int) -> Floats:
    """Rows of the true storage, unmet loss, overflow, and the cut in what was drawn."""
    given = np.broadcast_arrays(held, drawn, unmet, over, pool.kept, pool.carried, pool.capacity)
    rows, gap = [], 0.0
    for planned, out, spared, spilt, kept, carried, capacity in np.column_stack(given)[first:].tolist():
        level = planned + gap * carried + (spilt - spared) * kept
        cut = min(max(min(pool.dead, capacity) - level, 0.0) / kept, max(out, 0.0))
        level += cut * kept
        true = min(max(level, 0.0), capacity)
        rows.append((true, max(-level, 0.0) / kept, max(level - capacity, 0.0) / kept, cut))
        gap = true - planned
    return np.hstack([np.array([held, unmet, over, 0 * held])[:, :first], np.array(rows).T])


@dataclass(eq=False)
class Prober:
    """Finds the steps in which water is kept or sent only to hold one pool at its floor, and lets the floor go.

    It works back from the end of each such spell, a few steps a round, so that the water which that frees can serve
    the steps before them. Once nothing comes of that, it strides.
    """

    tried: Ints
    stride: int = 1
    sent: float = -np.inf

    def probed(self, pool: Pool, now: Course) -> Ints:
        """The states for the next round."""
        states, total = now.states.copy(), float(now.sent.sum())
        self.stride, self.sent = 1 if total > self.sent + now.noise else 4 * self.stride, total
        idle = now.sent <= now.noise
        for pinned, lower in at_floor(pool, now):
            pinned = pinned & idle & (self.tried < 2 * (1 + (lower == State.DRY and pool.dead > 0)))
            free = idle & (now.states >= 0) & (now.states < lower)
            if lower == State.DRY:
                free &= (now.states == State.SHUT) | (pool.dead == 0)
            spell = np.cumsum(~free)
            for number in np.unique(spell[pinned & free]):
                steps = np.flatnonzero(free & (spell == number))
                ends = steps[pinned[steps]]
                before = steps[steps <= ends[-1]]
                first = before[-min(before.size, max(self.stride, before.size // 8))]
                if lower == State.SHUT:
                    states[first : steps[-1] + 1] = State.SHUT
                else:
                    drying = np.arange(first, ends[-1] + 1)
                    states[drying[np.broadcast_to(pool.least, idle.size)[drying] == 0]] = State.DRYING
                    states[ends[ends >= first]] = State.DRY
                self.tried[ends[ends >= first]] += 1
        return states


def at_floor(pool: Pool, now: Course) -> list[tuple[Bools, State]]:
    """The steps that end on a floor which their own losses would pass, and the state that lets them, for each floor."""
    empty = (now.storage <= now.noise) & (pool.lack > now.noise) & np.equal(pool.least, 0)
    floors = [(empty & (now.states != State.DRY), State.DRY)]
    if pool.dead:
        start = np.append(pool.initial, now.storage[:-1])
        sinking = np.greater(pool.lack_when_dead, now.noise) | (start < pool.dead - now.noise)
        on_it = (now.states == State.OPEN) & (now.storage <= pool.dead + now.noise) & np.less(pool.least, pool.dead)
        floors.append((on_it & sinking, State.SHUT))
    return floors


def fed_in_vain(pool: Pool, now: Course, foreseen: bool) -> Bools:
    """The open steps in which a plan may have sent water only to be lost, or kept some for a `foreseen` loss."""
    start = np.append(pool.initial, now.storage[:-1]) * np.divide(pool.carried, pool.kept)
    empty = (now.storage <= now.noise) & np.equal(pool.least, 0)
    vain = empty & ((pool.lack - start - now.unmet > now.sent + now.noise) | (foreseen & (now.unmet > now.noise)))
    for pinned, lower in at_floor(pool, now):
        vain |= pinned & (now.sent <= now.noise) & (foreseen or lower == State.SHUT)
    return np.asarray(vain)


def left_alone(pool: Pool) -> Ints:
    """The states of a lake that gets nothing but its own inflow, and gives nothing."""
    held, states = pool.initial, []
    given = np.broadcast_arrays(pool.lack, pool.kept, pool.carried, pool.capacity, pool.least)
    for lack, kept, carried, capacity, least in np.column_stack(given).tolist():
        level = held * carried - lack * kept
        held = min(max(level, least), capacity)
        states.append(State.DRY if level < 0 == least else State.SHUT if held < pool.dead else State.OPEN)
    opened = State.OPEN if pool.outlet_room is None else State.SPILLING
    return np.where(np.array(states) == State.OPEN, opened, states)


def mostly_lost(pool: Pool, now: Course) -> Ints:
    """The states with those steps closed that pass on less than they are sent to stay at their floor."""
    states, start = now.states.copy(), np.append(pool.initial, now.storage[:-1])
    for pinned, lower in at_floor(pool, now):
        lack, floor = (pool.lack, 0.0) if lower == State.DRY else (pool.lack_when_dead, pool.dead)
        fed = lack + (floor - start) * np.divide(pool.carried, pool.kept)
        states[pinned & (now.sent > now.noise) & (now.sent < fed)] = lower
    return states


def may_sink(pool: Pool, flow: Floats) -> bool:
    """Whether a plan with every step open has the pool on a floor that its own losses would pass."""
    return any(pinned.any() for pinned, _ in at_floor(pool, course(pool, Flow(), flow)))
