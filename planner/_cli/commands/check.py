"""`planner check` and `planner schema`."""

import calendar
import math
import warnings
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import planner
from planner._cli.application import command
from planner._cli.console import print_json, tell
from planner._cli.options import Json

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from scenarios import Change, Limit, Option, Reservoir, Trigger


@command()
def check(basin: "planner.Scenario", as_json: Json = False) -> None:
    """Validate a scenario and each of its policies, and show how every series was read and what was guessed."""
    brought, capital = _try_policies(basin)
    messages, rules = [*map(str, basin.warnings), *brought], [*_rules(basin), *_investments(basin, capital)]
    if as_json:
        print_json(_summary(basin, rules, messages))
    else:
        _show(basin, rules, len(messages))


@command()
def schema() -> None:
    """Print the JSON Schema of a scenario file, for an editor to check and complete it."""
    import scenarios

    print_json(scenarios.schema())


def _try_policies(basin: "planner.Scenario") -> tuple[list[str], dict[str, float]]:
    """The warnings and the capital cost that the policies bring. Raises one `ScenarioError` with all their faults."""
    from scenarios import Problem, ScenarioError, ScenarioWarning

    faults: list[Problem] = []
    messages, seen, capital = [], {*basin.warnings}, {}
    for name in basin.policies:
        try:
            with warnings.catch_warnings(action="ignore", category=ScenarioWarning):
                changed = basin.modified(policy=name)
        except ScenarioError as error:
            faults += error.problems
        else:
            messages += [f"{message} [with policy '{name}']" for message in changed.warnings if message not in seen]
            seen.update(changed.warnings)
            capital[name] = changed.capital_cost - basin.capital_cost
    for message in messages:
        tell(f"Warning: {message}")
    if faults:
        raise ScenarioError(dict.fromkeys(faults))
    return messages, capital


def _counts(basin: "planner.Scenario") -> dict[str, int]:
    counts = {section: len(parts) for section, parts in basin.parts.items()} | {"outlets": len(basin.outlets)}
    for section in ("links", "limits", "triggers"):  # They come after all the nodes.
        counts[section] = counts.pop(section)
    return counts | {"options": len(basin.options)}


def _summary(basin: "planner.Scenario", rules: list[tuple[str, str]], messages: list[str]) -> dict[str, Any]:
    horizon = basin.horizon
    first, last = horizon.label(0), horizon.label(horizon.steps - 1)
    return {
        "name": basin.name,
        "horizon": {"start": first, "end": last, "step": horizon.step, "steps": horizon.steps},
        "units": {"volume": basin.volume_unit, "currency": basin.currency},
        "parts": _counts(basin),
        "series": [
            asdict(reading) | {"mean": reading.mean if math.isfinite(reading.mean) else None}
            for reading in basin.readings
        ],
        "rules": dict(rules),
        "discount_rate": basin.discount_rate,
        "policies": dict(basin.policies),
        "warnings": messages,
    }


def _show(basin: "planner.Scenario", rules: list[tuple[str, str]], messages: int) -> None:
    """Plain lines, since a table as narrow as the terminal would cut the names that are to be checked."""
    horizon = basin.horizon
    print(_plain(basin.name))
    print(
        f"{horizon.label(0)} to {horizon.label(horizon.steps - 1)}, {_counted(horizon.steps, horizon.step)}; "
        f"volumes in {basin.volume_unit}, money in {_plain(basin.currency)}"
    )
    print(", ".join(_counted(count, kind[:-1]) for kind, count in _counts(basin).items() if count))
    rows = [
        (one.setting, f"{one.mean:.6g}", one.unit, one.period, "; ".join(filter(None, (one.source, one.repair))))
        for one in basin.readings
    ]
    _print_table(("Series", "Mean", "Unit", "Period", "Read from"), rows)
    _print_table(("Series", "Guessed"), _guesses(basin))
    _print_table(("Rule", "Read as"), rules)
    _print_table(("Policy", "Description"), list(basin.policies.items()))
    print(f"\nThe scenario is valid, with {_counted(messages, 'warning')}." if messages else "\nThe scenario is valid.")


def _guesses(basin: "planner.Scenario") -> list[tuple[str, str]]:
    """Each guess about a table once, beside the first series that it bears on."""
    settings: dict[tuple[str, str], list[str]] = {}
    for reading in basin.readings:
        for guess in reading.guesses:
            settings.setdefault((reading.source.partition(", ")[0], guess), []).append(reading.setting)
    return [
        (first + f" and {len(rest)} more" * bool(rest), f"{table}: {guess}")
        for (table, guess), (first, *rest) in settings.items()
    ]


def _rules(basin: "planner.Scenario") -> Iterator[tuple[str, str]]:
    """In words, the settings that no series shows: values, limits, triggers, delays, seepage and the like."""
    step, turn = basin.horizon.step, calendar.month_name[basin.horizon.water_year_start]
    for lake in basin.reservoirs:
        if lake.value:
            yield f"reservoirs.{lake.name}.value", _value_in_words(lake, basin)
    for demand in basin.demands:
        if demand.period == "year":
            yield f"demands.{demand.name}.period", f"one {demand.supply} level for each year from {turn}"
        if demand.exponent > 1:
            yield f"demands.{demand.name}.penalty", f"price x demand x (shortage / demand) ^ {demand.exponent:g}"
        if delay := demand.return_delay:
            yield f"demands.{demand.name}.return.delay", f"reaches {demand.return_to} after {_counted(delay, step)}"
    for link in basin.links:
        if link.delay:
            yield f"links.{link.name}.delay", f"reaches {link.head} after {_counted(link.delay, step)}"
        if link.loss_to is not None:
            yield f"links.{link.name}.loss_to", f"the loss reaches {link.loss_to} in the same {step}"
    for limit in basin.limits:
        yield f"limits.{limit.name}", _limit_in_words(limit, basin.volume_unit, step)
    for trigger in basin.triggers:
        yield f"triggers.{trigger.name}", _trigger_in_words(trigger, basin)
    if basin.triggers and basin.foresight is None:
        yield "foresight", "perfect, so the triggers are set aside"
    elif basin.triggers and not basin.foresight_given:
        yield "foresight", f"one {step} at a time, since there are triggers"


def _investments(basin: "planner.Scenario", capital: dict[str, float]) -> Iterator[tuple[str, str]]:
    """In words, the options, the `capital` that each policy adds, and the discount rate."""
    for option in (*basin.works, *basin.options):
        yield f"options.{option.name}", _option_in_words(option, basin)
    if basin.capital_cost:
        yield "capital_cost", f"{_money(basin.capital_cost, basin)} for the policies in force, paid at the start"
    for name, cost in capital.items():
        if cost:
            yield f"policies.{name}.capital_cost", f"{_money(cost, basin)} in all, paid at the start"
    if basin.discount is not None:
        last = f"money in {basin.horizon.label(basin.horizon.steps - 1)} counts for {100 * basin.discount[-1]:.3g}%"
        yield "discount_rate", f"{100 * basin.discount_rate:.6g}% a year, so {last}"


def _option_in_words(option: "Option", basin: "planner.Scenario") -> str:
    where = f"to the capacity of [{option.item}]" + f" from {basin.horizon.label(option.first)}" * bool(option.first)
    if option.built_share is not None:
        return f"is built: adds {option.built_share * option.up_to:.6g} {option.unit} {where}"
    costs = [f"{_money(option.cost, basin)} at full size"] * bool(option.cost)
    costs += [f"{_money(option.fixed_cost, basin)} if any is built"] * bool(option.fixed_cost)
    paid = f", discounted to {100 * option.discount:.3g}%" * bool(costs and option.discount < 1)
    return f"may add up to {option.up_to:.6g} {option.unit} {where}, for {' plus '.join(costs) or 'nothing'}{paid}"


def _money(amount: float, basin: "planner.Scenario") -> str:
    return f"{amount:,.12g} {basin.currency}"


def _value_in_words(lake: "Reservoir", basin: "planner.Scenario") -> str:
    unit, price = basin.volume_unit, f"{basin.currency}/{basin.volume_unit}"
    zones = [
        f"{_range(zone.price)} {price} up to "
        + ("the capacity" if (zone.up_to >= lake.capacity * (1 - 1e-9)).all() else f"{_range(zone.up_to)} {unit}")
        for zone in lake.value
    ]
    above = "" if zones[-1].endswith("the capacity") else ", and nothing above"
    return f"the water left is worth {', then '.join(zones)}{above}"


def _trigger_in_words(trigger: "Trigger", basin: "planner.Scenario") -> str:
    unit = basin.volume_unit
    when = f"when {' + '.join(f'[{name}]' for name in trigger.watch)} holds under {_range(trigger.below)} {unit}"
    when += f", and until it holds {_range(trigger.until)} {unit}" * bool((trigger.until > trigger.below).any())
    acts = [f"cuts [{name}] by {100 * cut:.6g}%" for name, cut in trigger.restrict]
    acts += [_change_in_words(change, basin) for change in trigger.changes]
    return f"{when}: {'; '.join(acts) or 'does nothing'}"


def _change_in_words(change: "Change", basin: "planner.Scenario") -> str:
    path, values = f"{change.section}.{change.name}.{change.setting}", change.values
    if change.scales:
        return f"multiplies {path} by {_range(values)}"
    if (abs(values) == math.inf).all():
        return f"lifts {path}"
    volume, money, step = basin.volume_unit, basin.currency, basin.horizon.step
    units = {
        **dict.fromkeys(("cost", "penalty"), f"{money}/{volume}"),
        "hydropower.price": f"{money}/MWh",
        "hydropower.capacity": f"MWh a {step}",
    }
    shares = change.section == "limits" and any(one.share_of for one in basin.limits if one.name == change.name)
    unit = "x the sum of its share_of" if shares else units.get(change.setting, f"{volume} a {step}")
    return f"makes {path} {_range(values)} {unit}"


def _range(values: "NDArray[Any]") -> str:
    """One number, or the least and the greatest."""
    return " to ".join(dict.fromkeys(f"{end:.6g}" for end in (values.min(), values.max())))


def _limit_in_words(limit: "Limit", unit: str, step: str) -> str:
    """A bound that varies is given by its range, and one that never applies is left out.

    With weights, such as concentrations, a share is a multiple and no percentage.
    """
    bounds = []
    percent = bool(limit.share_of) and all(weight == 1 for _, weight in limit.of + limit.share_of)
    for words, values in (("at least", limit.min), ("at most", limit.max)):
        if (finite := values[abs(values) < math.inf]).size:
            ends = (f"{100 * end:.6g}%" if percent else f"{end:.6g}" for end in (finite.min(), finite.max()))
            bounds.append(f"{words} {' to '.join(dict.fromkeys(ends))}")
    if percent:
        terms = f"of {_summed(limit.share_of)} in each {step}"
    elif limit.share_of:
        terms = f"x ({_summed(limit.share_of)}) in each {step}"
    elif limit.rolling:
        terms = f"{unit} in every run of {_counted(limit.rolling, step)}"
    elif limit.per == "year":
        terms = f"{unit} in each year from {calendar.month_name[limit.starts]}"
        terms += f", counting only {', '.join(calendar.month_abbr[at] for at in limit.months)}" * bool(limit.months)
        terms += f", with {limit.used:.6g} already used in the first" * bool(limit.used)
    else:
        terms = f"{unit} in each {step}"
    return f"{_summed(limit.of)} is " + (f"{' and '.join(bounds)} {terms}" if bounds else "not limited")


def _summed(links: tuple[tuple[str, float], ...]) -> str:
    terms = (f"{'+-'[weight < 0]} {f'{abs(weight):g} x ' * (abs(weight) != 1)}[{name}]" for name, weight in links)
    return " ".join(terms).removeprefix("+ ")


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _plain(text: str) -> str:
    """Text on one line, with nothing in it that a terminal would obey."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in " ".join(text.split()))


def _print_table(headings: tuple[str, ...], rows: list[Any]) -> None:
    from rich.cells import cell_len

    if rows:
        cells = [[_plain(cell) for cell in row] for row in (headings, *rows)]
        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
        print()
        for row in cells:
            padded = (cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
            print("  ".join(padded).rstrip())
