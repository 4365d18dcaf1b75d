"""Reading YAML without letting it decide types.

PyYAML would read `NO` as false and gauge `01234500` as 342336, and let the last of two equal keys
win. Only its parser is used here, so no tag can run code either.
"""

from pathlib import Path
from typing import Any

import yaml

from scenarios._document import Document, Keys, Place
from scenarios._problems import Problem, ScenarioError

_LOADER: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULL, _MERGE = "tag:yaml.org,2002:null", "tag:yaml.org,2002:merge"
DEEPEST = 50


def read_yaml(path: Path) -> Document:
    """The document in a scenario file."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ScenarioError(Problem(f"cannot be read: {error.strerror}; check the path", str(path))) from None
    try:
        root = yaml.compose(content, _LOADER)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        message = f"this is not valid YAML ({error.problem}); check the indentation, colons and brackets"
        raise ScenarioError(Problem(message, str(path), line)) from None
    except yaml.YAMLError:
        raise ScenarioError(Problem("this is not UTF-8 text; save it as UTF-8", str(path))) from None
    walk = _Walk(path)
    data = None if root is None else walk.value(root, ())
    if walk.problems:
        raise ScenarioError(walk.problems)
    return Document(data, walk.places)


class _Walk:
    def __init__(self, path: Path) -> None:
        self.file, self.folder = str(path), path.absolute().parent
        self.places: dict[Keys, Place] = {(): Place(self.file, 1, self.folder)}
        self.problems: list[Problem] = []

    def value(self, node: yaml.Node, keys: Keys) -> Any:
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag == _NULL else node.value
        if len(keys) > DEEPEST:
            raise ScenarioError(Problem(f"nesting is limited to {DEEPEST} levels", self.file, node.start_mark.line + 1))
        if isinstance(node, yaml.SequenceNode):
            return [self._placed(item, item, (*keys, at)) for at, item in enumerate(node.value)]
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, item in node.value:
            if key.tag == _MERGE:
                for source in reversed(item.value if isinstance(item, yaml.SequenceNode) else [item]):
                    merged |= self._merged(source, keys)
            elif not isinstance(key, yaml.ScalarNode):
                self._report(key, keys, "a key must be plain text; put it in quotes")
            elif key.value in own:
                first = self.places[(*keys, key.value)].line
                self._report(key, (*keys, key.value), f"is given twice, first on line {first}; remove or rename one")
            else:
                own[key.value] = self._placed(key, item, (*keys, key.value))
        return merged | own

    def _merged(self, node: yaml.Node, keys: Keys) -> dict[str, Any]:
        if isinstance(node, yaml.MappingNode):
            return dict(self.value(node, (*keys, "<<")))
        self._report(node, keys, "'<<' must be followed by a mapping or an alias of one")
        return {}

    def _placed(self, marker: yaml.Node, node: yaml.Node, keys: Keys) -> Any:
        self.places[keys] = Place(self.file, marker.start_mark.line + 1, self.folder)
        return self.value(node, keys)

    def _report(self, node: yaml.Node, keys: Keys, message: str) -> None:
        self.problems.append(Problem(message, self.file, node.start_mark.line + 1, ".".join(map(str, keys))))
