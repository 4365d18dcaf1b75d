"""Scenario format 1: the keys at the top of a file."""

from dataclasses import dataclass
from typing import Any

from scenarios._document.form import Choice, Count, Fields, Form, Listed, Name, Named, Schema, Text
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._parts.part import KINDS
from scenarios._values.horizon import HORIZON
from scenarios._values.money import DISCOUNT_RATE, Money
from scenarios._values.quantities import UNITS, Factor

FORMAT = 1


@dataclass(frozen=True)
class Foresight:
    """Plan `window` steps, keep the first `commit` of them, and move on."""

    window: int
    commit: int


class _Format(Count):
    def parse(self, setting: Setting, context: Any) -> Any:
        if super().parse(setting, context) != FORMAT:
            raise Invalid(f"this version reads format {FORMAT}, not {setting.value}; upgrade Basin Planner")
        return FORMAT

    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | {"maximum": FORMAT, "pattern": rf"^\s*0*{FORMAT}(\.0)?\s*$"}


class _Foresight(Fields):
    def read(self, setting: Setting, context: Any = None) -> Any:
        if not isinstance(setting.value, dict):
            if setting.given and setting.word != "perfect":
                setting.error("must be 'perfect', or steps such as {window: 24, commit: 12}")
            return None
        window, commit = super().read(setting).values()
        if 0 < window < commit:
            setting["commit"].error(f"cannot keep {commit} steps of a window of {window}; lower it")
        return Foresight(window, commit)

    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | Choice(("perfect",)).schema(shared) | {"type": ["object", "string"]}


class _PolicyFactor(Factor):
    def read(self, setting: Setting, context: Any = None) -> Any:
        if not setting.given:
            setting.error("needs a factor, such as 1.1")
        return super().read(setting)

    def parse(self, setting: Setting, context: Any) -> Any:
        factor = super().parse(setting, context)
        if setting.word.startswith("+") and "%" in setting.word:
            raise Invalid(f"{setting.value} is not clear as a factor; for a tenth more write 1.1 or 110%")
        if factor < 0:
            raise Invalid(f"a factor cannot be negative, but is {setting.value}; for a fifth less write 0.8 or 80%")
        return factor

    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | {"not": {"type": "string", "pattern": r"^\s*\+.*%"}}


POLICY_FACTOR = _PolicyFactor(required=True)
_POLICY = Fields(
    "policy",
    {
        "description": Text(help="Text for reports."),
        "capital_cost": Money(help="A sum that is paid at the start. Those of the policies that it uses add to it."),
        "use": Listed(Text(), or_one=True, help="Other policies, which are applied first."),
        "remove": Listed(Text(), or_one=True, help="The paths of items or settings to take out."),
        "set": Named(Form(), help="A mapping from paths to their new values."),
        "scale": Named(POLICY_FACTOR, help="A mapping from paths to factors, such as `1.1` or `110%`."),
    },
    help="Changes to the scenario, made in the order `use`, `remove`, `set`, `scale`.",
)
_FORESIGHT = _Foresight(
    "foresight",
    {
        "window": Count(required=True, default=0, help="How many steps are planned at a time."),
        "commit": Count(default=1, help="How many of them are kept before moving on, default 1."),
    },
    help="`perfect`, or steps such as `{window: 24, commit: 12}`. The default is `perfect`, or with triggers "
    "`{window: 1}`.",
)
_SHARING = Choice(
    ("efficient", "fair"),
    default="efficient",
    help="`efficient` (default) gives each rank its least total shortage. `fair` first makes its worst share short as "
    "small as it can be, then the next worst, and so on.",
)


def scenario_form() -> Fields:
    """The form of a whole scenario, with a section for each kind of part."""
    keys = {
        "format": _Format(help="1, the default."),
        "name": Text(help="The title of reports, by default the file's name."),
        "description": Text(default="", help="Text for reports."),
        "extends": Text(help="Another scenario file, over which this one is merged key by key."),
        "units": UNITS,
        "horizon": HORIZON,
        **{section: kind.section for section, kind in KINDS.items()},
        "outlets": Listed(Name(), help="A list of nodes that take any amount of water out of the basin."),
        "policies": Named(_POLICY, "policy", merges=True, help="Named sets of changes to the scenario."),
        "foresight": _FORESIGHT,
        "sharing": _SHARING,
        "discount_rate": DISCOUNT_RATE,
    }
    return Fields("scenario", keys, help="A basin and the time to plan it for.")
