"""Record a release, with its packages first on the path: python -m tests.released.record COMMIT"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from tests.released import observe


def record(folder):
    folder.mkdir()  # A release that is recorded is never recorded again.
    studies = {}
    for name, arguments in observe.STUDIES.items():
        with tempfile.TemporaryDirectory() as output:
            summary = observe.printed(*arguments, "-o", output)
            studies[name] = {"json": summary, "files": sorted(path.name for path in Path(output).iterdir())}
            shutil.copy(Path(output, "result.nc"), folder / f"{name}.nc")
    records = {
        "exports": {
            f"{package}.{name}": described
            for package in ("planner", "reports", "scenarios", "solvers")
            for name, described in observe.exports(package).items()
        },
        "flags": observe.flags(),
        "studies": studies,
        "check": observe.printed("check", observe.BASE),
        "scenarios": {name: observe.scenario(name) for name in observe.SCENARIOS},
        "corrected": {},
        "plans": {str(seed): observe.plan(seed) for seed in observe.SEEDS},
    }
    for name, entries in records.items():
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items())
        (folder / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    record(Path(__file__).parent / sys.argv[1])
