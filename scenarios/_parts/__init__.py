"""The kinds of basin part, a file each. `part` says how one is declared, and `basin` reads them all."""

# Sections are read and listed in this order.
from scenarios._parts import reservoir, junction, source, demand, link, limit, trigger, option  # noqa: F401, I001
