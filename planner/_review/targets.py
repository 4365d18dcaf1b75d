"""A priced target that has only ranked demands to hold water back from."""

from collections.abc import Iterator

import numpy as np

from planner._review.remark import Remark, Subject, earning, quoted
from planner._tolerances import NEGLIGIBLE


def overridden_targets(subject: Subject) -> Iterator[Remark]:
    """A price still has a use against a priced demand, a link that earns, another reservoir's value, or a source that
    could give more.
    """
    scenario = subject.scenario
    for lake in scenario.reservoirs if subject.by_rank else ():
        held = subject.series("storage", lake.name) + NEGLIGIBLE * lake.capacity
        below = [(held < np.minimum(one.storage, lake.capacity)) & (one.penalty > 0) for one in lake.targets]
        if not np.any(below):
            continue
        steps, reached = np.flatnonzero(np.any(below, axis=0)), subject.routes.reached([lake.name])
        users = [demand for demand in scenario.demands if demand.name in reached]
        served = [user.name for user in users if subject.series("delivered", user.name)[: steps[-1] + 1].any()]
        earners = [link for link in scenario.links if link.tail in reached and earning(link).any()]
        if not served or earners or any(user.tiers for user in users):
            continue
        feeding = subject.routes.reached(served, upstream=True)
        if any(one.value for one in scenario.reservoirs if one is not lake and one.name in reached | feeding):
            continue
        if not any(
            (subject.series("abstraction", source.name) < source.capacity * (1 - NEGLIGIBLE))[steps].any()
            for source in scenario.sources
            if source.name in feeding
        ):
            text = (
                f"the target of '{lake.name}' is missed {subject.when(steps)}, and no penalty can hold water back "
                f"from {quoted(served)}, since ranks come before all prices; give the target a 'priority' in place "
                "of its 'penalty'"
            )
            yield Remark("target", lake.name, subject.label(steps[0]), "priority", text, warning=True)
