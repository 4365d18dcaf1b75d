"""Links."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Self

import numpy as np

from scenarios._changes.paths import link_ends
from scenarios._document.form import Name, Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting, name_fault
from scenarios._parts.by_storage import ByStorage, FlowLimit
from scenarios._parts.hydropower import HYDROPOWER, Hydropower
from scenarios._parts.part import Part, Receiver, Route, node_kind, part, receiver, setting
from scenarios._parts.travel import DELAY, INITIAL_FLOW
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import Share, SomeShare


class _Loss(Series):
    """One share, or an array of them if it varies."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        if isinstance(setting.value, str | int | float | None):
            return Share(default=0.0).read(setting)
        shares = super().read(setting, context)
        if (above := shares > 1).any():
            most, when = shares[above][0], context.first(above)
            setting.error(f"is {100 * most:g}% in {when}, more than the whole flow; for percentages add \"unit: '%'\"")
        return float(shares[0]) if (shares == shares[0]).all() else shares

    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | {"if": {"type": ["number", "string"]}, "then": Share().schema(shared)}


class _Seepage(Receiver):
    """Any node that can take water, even one of the link's own ends."""

    def parse(self, setting: Setting, context: Any) -> Any:
        return receiver(setting.text(), None, context)


@part("links", links=True)
class Link(Part):
    """A pipe, canal or reach. Its limits and its cost apply to the flow sent.

    Where a limit depends on storage, `capacity` or `min_flow` holds the loosest value that it can take. `loss` is
    one share, or an array if it varies. `delay` is in steps, and only so many values of `initial_flow` are used.
    """

    tail: str = setting(Name(default="", help="The node where it starts, unless its name is `a -> b`."), key="from")
    head: str = setting(Name(default="", help="The node where it ends, unless its name is `a -> b`."), key="to")
    capacity: Floats = setting(
        FlowLimit("flow", default=np.inf, help="The most that is sent, default `unlimited`. It may depend on storage."),
        also=("capacity_by_storage",),
    )
    capacity_by_storage: ByStorage | None = None
    min_flow: Floats = setting(
        FlowLimit("flow", at_most="capacity", help="A hard floor on the flow sent. It may depend on storage."),
        also=("min_flow_by_storage",),
    )
    min_flow_by_storage: ByStorage | None = None
    cost: Floats = setting(Series("price", signed=True, help="The price of each volume sent; negative for a benefit."))
    loss: float | Floats = setting(_Loss("share", help="The share that does not arrive."))
    loss_to: str | None = setting(
        _Seepage(help="The node where the loss reappears, in the step in which it is sent. By default it is gone.")
    )
    delay: int = setting(DELAY)
    initial_flow: Floats | float = setting(INITIAL_FLOW)
    max_share: float | None = setting(
        SomeShare(
            cure="to close the link, set its capacity to 0",
            help="The largest share of a demand's supply that it may carry. Only `planner security` uses it.",
        )
    )
    hydropower: Hydropower | None = setting(HYDROPOWER)

    def _checked(self, setting: Setting, context: Context) -> Self:
        if self.loss_to is not None and not np.any(self.loss):
            setting["loss_to"].warn("has no effect, since the link loses nothing; add a 'loss'")
        if setting["loss"].word and self.loss == 1 and "%" not in setting["loss"].word:
            setting["loss"].warn("1 is the whole flow, so nothing arrives; for a hundredth write 1%")
        try:
            tail, head = self._ends(context)
        except Invalid as fault:
            setting.error(str(fault))
            tail = head = ""
        return replace(self, tail=tail, head=head)

    def _ends(self, context: Context) -> tuple[str, str]:
        if fault := name_fault(self.name):
            raise Invalid(fault)
        keyed = link_ends(self.name, context.nodes)
        if not (keyed or (self.tail and self.head)):
            raise Invalid("needs its ends; name it 'a -> b', or add 'from' and 'to'")
        tail, head = (self.tail or keyed[0], self.head or keyed[1]) if keyed else (self.tail, self.head)
        if keyed and all(end in context.nodes for end in keyed) and keyed != (tail, head):
            raise Invalid("has 'from' or 'to' that differ from its name; remove them or rename the link")
        if (kind := node_kind(tail, context)).no_way_out:
            raise Invalid(f"cannot start at the {kind.section.noun} '{tail}': {kind.no_way_out}")
        return tail, receiver(head, tail, context)

    def _routes(self) -> Iterable[Route]:
        yield from self._routes_in_a_step()
        if self.delay:
            yield self.tail, self.head
        if np.any(np.atleast_1d(self.initial_flow)[: self.delay]):
            yield None, self.head

    def _routes_in_a_step(self) -> Iterable[Route]:
        if not self.delay:
            yield self.tail, self.head
        if self.loss_to not in (None, self.tail) and np.any(self.loss):
            yield self.tail, self.loss_to

    @staticmethod
    def _arcs_a_step(setting: Setting) -> int:
        return 1 + 2 * setting["loss_to"].given
