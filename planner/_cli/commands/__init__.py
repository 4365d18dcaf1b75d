"""One file for each command. A file registers its commands on `app` when `planner._cli` imports it."""
