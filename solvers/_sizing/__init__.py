"""Choosing capacities that many networks share, by cutting planes."""
