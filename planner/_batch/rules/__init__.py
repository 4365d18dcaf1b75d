"""Learning the worth of stored water from some years of a record, and scoring it on the others."""
