"""Checks that concern several parts of a basin at once."""
