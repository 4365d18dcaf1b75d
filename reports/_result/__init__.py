"""The labelled Dataset: its variables, and building, saving and opening it."""
