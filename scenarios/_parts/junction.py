"""Junctions."""

from scenarios._document.setting import Setting
from scenarios._parts.part import INFLOW, Part, part, setting
from scenarios._values.horizon import Floats


@part("junctions", nodes=True)
class Junction(Part):
    """A place where what arrives must leave through its links."""

    inflow: Floats = setting(INFLOW)

    @staticmethod
    def _arcs_a_step(setting: Setting) -> int:
        return 0
