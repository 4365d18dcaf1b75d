"""Single quantities in a scenario's units."""

from scenarios._problems import Invalid
from scenarios._setting import Setting
from scenarios._units import PERCENT, Kind, Unit, Units, parse_unit, split_quantity


def read_quantity(setting: Setting, units: Units, kinds: tuple[Kind, ...]) -> tuple[float, Unit]:
    """A quantity that is not negative, in the scenario's terms, and the unit that it was written in."""
    number, text = split_quantity(setting.value)
    unit = parse_unit(text, kinds, units.currency) if text else units.bare(kinds[0])
    if number < 0:
        raise Invalid(f"cannot be negative, but is {setting.value}")
    return number * units.factor(unit), unit


def read_factor(setting: Setting) -> float:
    """A plain number, or a percentage."""
    number, text = split_quantity(setting.value)
    if text and parse_unit(text, ("share",)) is PERCENT:
        return number / 100
    return number


def read_share(setting: Setting, least: float = 0.0) -> float:
    """A share from `least` to 1."""
    share = read_factor(setting)
    number, text = split_quantity(setting.value)
    if not text and abs(number) > 1:
        raise Invalid(f"{number:g} is not a share; write {number:g}% with the percent sign, or {number / 100:g}")
    if not least <= share <= 1:
        raise Invalid(f"must be from {least:.0%} to 100%, not {setting.value}")
    return share


def read_annual_volume(setting: Setting, units: Units, bare: Unit | None = None) -> float:
    """A volume a year, written as a volume or as a flow per month or year."""
    number, text = split_quantity(setting.value)
    unit = parse_unit(text, ("volume", "flow")) if text else bare or units.volume
    if unit.per == "day":
        raise Invalid(f"needs a volume for the year, such as {number:g} {units.volume.name}, not a rate in {unit.name}")
    return number * units.factor(unit) * (12 if unit.per else 1)
