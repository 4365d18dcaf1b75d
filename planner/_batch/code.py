"""What tells this code from other code under the same version number."""

import hashlib
from functools import cache
from pathlib import Path

import reports
import scenarios
import solvers


@cache
def code_hash() -> str:
    """A hash of the four packages' source, the same wherever they are installed and whatever ends their lines."""
    digest = hashlib.sha256()
    for package in (Path(__file__).parents[1], *(Path(module.__path__[0]) for module in (reports, scenarios, solvers))):
        for name in sorted(source.relative_to(package).as_posix() for source in package.rglob("[!.]*.py")):
            digest.update(f"\0{name}\0".encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


# A process that outlives an upgrade still runs the code that it imported, so the files are read now.
code_hash()
