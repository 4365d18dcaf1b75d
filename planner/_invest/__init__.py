"""Deciding what to build: one set of sizes for many futures."""
