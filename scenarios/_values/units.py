"""The table of units. It is our own because general libraries read `Mm3` as a cubic megametre."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any, Literal

from scenarios._document.form import any_case
from scenarios._document.problems import Invalid, nearest
from scenarios._document.setting import describe

Kind = Literal[
    "volume", "flow", "price", "area", "depth", "evaporation", "share", "level", "energy", "power", "energy price"
]
Period = Literal["day", "month"]

#: What a rate adds up to. A list or a table may hold these amounts in place of the rate.
AMOUNT: dict[Kind, Kind] = {"flow": "volume", "evaporation": "depth", "power": "energy"}
_RATE = {amount: rate for rate, amount in AMOUNT.items()}
#: What each kind of price buys.
PRICED: dict[Kind, Kind] = {"price": "volume", "energy price": "energy"}

_FOOT = 0.3048
_ACRE_FOOT = 1233.48183754752
_MILLION_US_GALLONS, _MILLION_IMPERIAL_GALLONS = 3785.411784, 4546.09
#: A million gallons, with no word on whose. They are read as US gallons, with a warning.
_ANY_GALLONS = "MG"

# Each row is a size, in m3, m2 or m, and its spellings. The first is the one that results carry.
_VOLUMES = (
    (1e-3, "l litre liter"),
    (1.0, "m3 cubicmetre cubicmeter kl"),
    (1e3, "Ml megalitre megaliter dam3"),
    (1e6, "Gl gigalitre gigaliter"),
    (1e6, "hm3 MCM millionm3 millioncubicmetre millioncubicmeter miom3"),
    (1e6, "Mm3"),
    (1e9, "km3 BCM"),
    (_FOOT**3, "ft3 cf cuft cubicfeet cubicfoot"),
    (_ACRE_FOOT, "AF acft acreft acrefoot acrefeet"),
    (1e3 * _ACRE_FOOT, "TAF kAF thousandacrefeet"),
    (1e6 * _ACRE_FOOT, "MAF millionacrefeet"),
    (_MILLION_US_GALLONS, f"{_ANY_GALLONS} Mgal milliongallon"),
    (_MILLION_US_GALLONS, "USMG USMgal millionUSgallon"),
    (_MILLION_IMPERIAL_GALLONS, "ImpMG ImpMgal imperialMG UKMG UKMgal MIG millionimperialgallon millionUKgallon"),
)
_AREAS = ((1e6, "km2 sqkm"), (1e4, "ha hectare"), (1.0, "m2 sqm"), (43560 * _FOOT**2, "acre ac"))
_DEPTHS = ((1e-3, "mm"), (1e-2, "cm"), (1.0, "m"), (0.0254, "in inch inches"), (_FOOT, "ft foot feet"))
_LEVELS = ((1.0, "m metre meter masl"), (_FOOT, "ft foot feet"))
# In MWh. Without its `h`, each is a power.
_ENERGIES = ((1e-3, "kWh"), (1.0, "MWh"), (1e3, "GWh"), (1e6, "TWh"))
# How many of each fit in a day, or in a month.
_TIMES: tuple[tuple[float, Period, str], ...] = (
    (86400.0, "day", "s sec second"),
    (24.0, "day", "h hr hour"),
    (1.0, "day", "d day"),
    (1 / 7, "day", "week wk"),
    (1.0, "month", "month mo mon mth"),
    (1 / 12, "month", "yr year y a annum"),
)
_SHORT_FLOWS = {
    "cfs": "ft3/s",
    "cusec": "ft3/s",
    "cumec": "m3/s",
    "cms": "m3/s",
    "m3s": "m3/s",
    "ft3s": "ft3/s",
    "lps": "l/s",
    "mgd": "mg/d",
    "usmgd": "usmg/d",
    **dict.fromkeys(("impmgd", "imperialmgd", "ukmgd", "migd"), "impmg/d"),
    "mld": "ml/d",
    "afy": "af/yr",
}
_SYMBOLS = {"€": "eur", "£": "gbp", "$": "usd"}
_EXAMPLES: dict[Kind, str] = {
    "volume": "m3, Ml, Gl, hm3, Mm3, km3, ft3, AF, TAF, MAF, USMG, ImpMG",
    "flow": "m3/s, l/s, Ml/d, hm3/month, hm3/yr, AF/month, TAF/month, cfs, USMGD, ImpMGD",
    "area": "km2, ha, m2, acre",
    "evaporation": "mm/month, mm/d, mm/yr, in/month, ft/month, ft/yr",
    "share": "%",
    "level": "m, ft",
    "power": "kW, MW, GW, MWh/d, MWh/month, GWh/month, GWh/yr",
}
_NUMBER = re.compile(r"\s*+([-+]?(?:\d++(?:_\d++)*+\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)(.*)", re.DOTALL | re.ASCII)


@dataclass(frozen=True)
class Unit:
    """`size` is in m3, m2, m or MWh; for a rate, in each `per`; for a price, the m3 or MWh that it buys."""

    kind: Kind
    size: float
    name: str
    per: Period | None = None

    @property
    def ambiguous(self) -> bool:
        """Whether it counts gallons without saying whose."""
        return self.name.split("/")[-1 if self.kind == "price" else 0] == _ANY_GALLONS

    def meanings(self) -> tuple["Unit", ...]:
        """Each unit that its writer may have meant: itself, or one in US and one in imperial gallons."""
        if not self.ambiguous:
            return (self,)
        before, _, after = self.name.rpartition(_ANY_GALLONS)
        return tuple(
            replace(self, size=self.size / _MILLION_US_GALLONS * whose.size, name=before + whose.name + after)
            for whose in (_SIMPLE["usmg"], _SIMPLE["impmg"])
        )


@dataclass(frozen=True)
class Units:
    """A scenario's own units: those of its bare numbers and its results."""

    volume: Unit
    flow: Unit
    currency: str

    def bare(self, kind: Kind) -> Unit:
        """The unit of a number written without one."""
        if kind == "price":
            return Unit("price", self.volume.size, f"{self.currency}/{self.volume.name}")
        if kind == "energy price":
            return Unit(kind, 1.0, f"{self.currency}/MWh")
        return {"volume": self.volume, "flow": self.flow, **_BARE}[kind]

    def factor(self, unit: Unit) -> float:
        """What turns a number in `unit` into the scenario's terms.

        Those are its volume unit, its currency per that, km2, depths as volume per km2, levels in m, MWh, and its
        currency per MWh.
        """
        if unit.kind == "price":
            return self.volume.size / unit.size
        if unit.kind == "energy price":
            return 1 / unit.size
        if unit.kind in ("share", "level", "energy", "power"):
            return unit.size
        if unit.kind in ("depth", "evaporation"):
            return unit.size * KM2.size / self.volume.size
        return unit.size / (KM2.size if unit.kind == "area" else self.volume.size)


def _spelled(kind: Kind, rows: tuple[tuple[float, str], ...]) -> dict[str, Unit]:
    return {word.lower(): Unit(kind, size, words.split()[0]) for size, words in rows for word in words.split()}


_SIMPLE = _spelled("volume", _VOLUMES) | _spelled("area", _AREAS) | _spelled("depth", _DEPTHS)
_SIMPLE |= _spelled("energy", _ENERGIES)
_SIMPLE |= {name[:-1].lower(): Unit("power", 24 * size, name[:-1], "day") for size, name in _ENERGIES}
#: A length is a depth, unless a level is asked for.
_LEVEL = _spelled("level", _LEVELS)
_PER = {word: (times, per, words.split()[0]) for times, per, words in _TIMES for word in words.split()}
HM3, KM2, PERCENT = _SIMPLE["hm3"], _SIMPLE["km2"], Unit("share", 0.01, "%")
MM_A_MONTH = Unit("evaporation", 1e-3, "mm/month", "month")
METRE, FOOT = _LEVEL["m"], _LEVEL["ft"]
_BARE: dict[Kind, Unit] = {
    "area": KM2,
    "evaporation": MM_A_MONTH,
    "share": Unit("share", 1.0, ""),
    "level": METRE,
    "power": _SIMPLE["mw"],
}


def _tidy(text: str) -> str:
    text = re.sub(r"\bper\b", "/", unicodedata.normalize("NFKC", text).lower().replace("\N{MINUS SIGN}", "-"))
    text = re.sub(r"(?<=[\w])[\s.·*]?(s|sec|h|d|day|month|yr|year|a)(\^|\*\*)?-1$", r"/\1", text.strip())  # m3 s-1
    return re.sub(r"[\s^*.·_-]", "", text)


def _lookup(table: dict[str, Any], word: str) -> Any:
    """The entry for a word or its plural. After a digit an `s` is no plural but seconds, as in `ft3s`."""
    return table.get(word) or (table.get(word[:-1]) if re.fullmatch(r".{2,}[a-z]s", word) else None)


def find_unit(text: str) -> Unit | None:
    """The unit that the text spells, other than a price, or None."""
    word = _tidy(text)
    if word in ("%", "percent"):
        return PERCENT
    top, slash, bottom = (_lookup(_SHORT_FLOWS, word) or word).partition("/")
    amount, time = _lookup(_SIMPLE, top), _lookup(_PER, bottom)
    if amount is None or not slash:
        return amount
    if time is None or amount.kind not in _RATE:
        return None
    times, per, name = time
    return Unit(_RATE[amount.kind], amount.size * times, f"{amount.name}/{name}", per)


def find_level(text: str) -> Unit | None:
    """The unit of an elevation or a head that the text spells, or None."""
    unit: Unit | None = _lookup(_LEVEL, _tidy(text))
    return unit


def unit_pattern(kinds: tuple[Kind, ...]) -> str:
    """A pattern for the units of these kinds. It lets any pass that has spaces or signs in it, or is not ASCII."""

    def simple(kind: Kind) -> str:
        return any_case(*(word for word, unit in _SIMPLE.items() if unit.kind == kind)) + "[sS]?"

    per = f"/{any_case(*_PER)}[sS]?"
    patterns = {
        "flow": f"{simple('volume')}{per}|{any_case(*_SHORT_FLOWS)}[sS]?",
        "evaporation": simple("depth") + per,
        "price": rf"[^\d\s,.'].*/{simple('volume')}",
        "energy price": rf"[^\d\s,.'].*/{simple('energy')}",
        "power": f"{simple('energy')}{per}|{simple('power')}",
        "level": any_case(*_LEVEL) + "[sS]?",
        "share": any_case("%", "percent"),
    }
    spelled_out = r"[A-Za-z$%][^\s^*._-]*(\s+\S|[*^._-]).*|.*[^\x00-\x7f].*"
    return f"({'|'.join(patterns.get(kind) or simple(kind) for kind in kinds)}|{spelled_out})"


def as_rate(amount: Unit, per: Period) -> Unit:
    """The rate of so much a day or a month."""
    return Unit(_RATE[amount.kind], amount.size, f"{amount.name}/{'d' if per == 'day' else per}", per)


def parse_unit(text: str, kinds: tuple[Kind, ...], currency: str = "") -> Unit:
    """The unit that the text spells, which must be of one of `kinds`. The first is the usual one."""
    wanted = kinds[0]
    if wanted in PRICED:
        return _price_unit(text, currency, wanted)
    unit = (find_level(text) if wanted == "level" else None) or find_unit(text)
    if unit is None:
        raise Invalid(f"'{text}' is not a known unit of {wanted}; {nearest(text, _EXAMPLES[wanted].split(', '))}")
    if unit.kind in kinds:
        return unit
    if unit.kind == AMOUNT.get(wanted):
        raise Invalid(f"'{text}' needs a time; write {text}/month, {text}/d or {text}/yr")
    raise Invalid(f"'{text}' is a unit of {unit.kind}, but this needs one of {wanted}, such as {_EXAMPLES[wanted]}")


def same_currency(text: str, currency: str) -> bool:
    return len({_SYMBOLS.get(word, word) for word in (text.strip().casefold(), currency.casefold())}) == 1


def _price_unit(text: str, currency: str, kind: Kind) -> Unit:
    money, _, amount = re.sub(r"\bper\b", "/", text).rpartition("/")
    unit = find_unit(amount)
    if not money.strip() or unit is None or unit.kind != PRICED[kind]:
        what, example = ("a volume", "m3") if kind == "price" else ("an energy", "MWh")
        raise Invalid(f"'{text}' is not a price; write the currency per {what}, such as {currency}/{example}")
    if not same_currency(money, currency):
        raise Invalid(
            f"the price is in {money.strip()}, but the scenario's currency is {currency}, and currencies are never "
            f"converted; give it in {currency} or change units.currency"
        )
    return Unit(kind, unit.size, f"{currency}/{unit.name}")


def split_quantity(value: Any) -> tuple[float, str]:
    """A quantity's finite number, and the text of its unit, which may be empty."""
    number, unit = math.nan, ""
    if isinstance(value, str):
        if re.match(r"\s*[-+.\d]+[²³¹⁰-⁹]", value):
            raise Invalid(f"{describe(value)} is not clear; write a power of ten as in 1e6")
        if match := _NUMBER.fullmatch(unicodedata.normalize("NFKC", value).replace("\N{MINUS SIGN}", "-")):
            number, unit = float(match[1]), match[2].strip()
            if re.match(r"[,.']?\d", unit):
                raise Invalid(f"{describe(value)} is not clear; use a point for decimals and no thousands separator")
    elif isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        number = float(value)
    if not math.isfinite(number):
        raise Invalid(f"needs a finite number, with a unit if you like, not {describe(value)}")
    return number, unit
