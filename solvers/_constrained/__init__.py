"""The least-cost flow under one more linear constraint."""
