"""Single values: units, quantities and the horizon."""
