"""YAML with line numbers, the problems found in it, and the forms that its settings can take."""
