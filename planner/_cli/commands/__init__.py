"""One file for each command. A file registers its commands on `app` when it is imported."""
