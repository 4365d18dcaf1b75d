"""Policies: named changes to a scenario, and the same changes given from Python or the command line."""

from collections.abc import Iterable, Mapping
from typing import Any

from scenarios._changes.editor import Editor
from scenarios._document.document import DEEPEST, Document, from_python
from scenarios._document.form import Fields
from scenarios._document.problems import Invalid, Problem, ScenarioError, nearest
from scenarios._document.setting import Findings, Setting, describe, name_fault

#: What stands for the scenario with no policy.
BASE = "base"

Names = str | Iterable[str] | None
Values = Mapping[str, Any] | Iterable[tuple[str, Any]] | None


def check_policies(top: Fields, policies: Setting) -> None:
    """Record the faults that show without applying a policy."""
    for name in (named := top.keys["policies"].read(policies) or {}):
        policy = policies[name]
        if fault := name_fault(name):
            policy.error(fault)
        if name == BASE and any(policy[key].given for key in ("capital_cost", "use", "remove", "set", "scale")):
            policy.error(f"'{BASE}' stands for the scenario with no policy; choose another name")
    _in_order(policies, list(named), ())


def capital_cost(top: Fields, policies: Setting, applied: tuple[str, ...]) -> float:
    """What the policies in force cost to build."""
    form = top.at(("policies", "", "capital_cost"))
    return float(sum(form.read(policies[name]["capital_cost"]) for name in applied))


def _parts_of(text: str, known: Mapping[str, Any]) -> list[str]:
    """The policies that `a+b` stands for. Raises `Invalid` for an unknown one."""
    names = [text] if text in known else [name.strip() for name in text.split("+")]
    for name in names:
        if name not in known and name != BASE:
            raise Invalid(f"there is no policy '{name}'; {nearest(name, known)}")
    return [name for name in names if name != BASE]


def _in_order(policies: Setting, wanted: list[str], applied: tuple[str, ...]) -> list[str]:
    """The wanted policies, each after those that it uses. None comes twice, however many use it."""
    done, known = dict.fromkeys(applied), policies.named()

    def visit(name: str, chain: list[str]) -> None:
        for entry in policies[name]["use"].one_or_more():
            for used in entry.read(lambda part: _parts_of(part.text(), known), []):
                if used in chain:
                    loop = " -> ".join([*chain[chain.index(used) :], used])
                    entry.error(f"policies use each other in a cycle ({loop}); take one 'use' out")
                elif len(chain) > DEEPEST:
                    entry.error(f"policies may use one another {DEEPEST} deep at most; shorten the chain")
                elif used not in done:
                    visit(used, [*chain, used])
        done[name] = None

    for name in wanted:
        if name not in done:
            visit(name, [name])
    return list(done)[len(applied) :]


def apply_changes(
    top: Fields,
    document: Document,
    applied: tuple[str, ...],
    findings: Findings,
    *,
    policy: Names,
    remove: Names,
    set: Values,
    scale: Values,
) -> tuple[Document, tuple[str, ...]]:
    """The changed document, and the policies now in force. Faults are recorded."""
    policies = Setting(document.data, (), document, findings)["policies"]
    try:
        wanted = [name for text in _texts(policy) for name in _parts_of(text, policies.named())]
    except Invalid as fault:
        raise ScenarioError(Problem(str(fault), document.place().file)) from None
    order = _in_order(policies, wanted, applied) if wanted else []
    editor = Editor(top, document, findings)
    for name in order:
        top.at(("policies", name)).read(policies[name])
        editor.apply(policies[name])
    given: list[dict[str, Any]] = [{"remove": path} for path in _texts(remove)]
    given += [
        {verb: {path: value}} for verb, values in (("set", set), ("scale", scale)) for path, value in _pairs(values)
    ]
    for change in map(from_python, given):
        editor.apply(Setting(change.data, (), change, findings))
    editor.check_additions()
    editor.check_removals()
    return editor.document, (*applied, *order)


def _texts(names: Names) -> list[str]:
    return [] if names is None else [str(name) for name in names] if _is_several(names) else [str(names)]


def _is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _pairs(values: Values) -> list[Any]:
    if values is None or isinstance(values, Mapping):
        return list((values or {}).items())
    pairs = list(values) if _is_several(values) else [None]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise ScenarioError(f"'set' and 'scale' take a mapping from path to value, not {describe(values)}")
    return pairs
