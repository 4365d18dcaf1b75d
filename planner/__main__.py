"""`python -m planner`."""

import os
import sys

# Python puts the working folder first on the path, where a user's own `reports.py` would hide ours.
if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(os.path.abspath(__file__))):
    sys.path.append(sys.path.pop(0))

from planner._cli import main

if __name__ == "__main__":
    main()
