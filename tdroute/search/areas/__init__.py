"""Searches a large problem area by area, each with a path table of its own, so that no table holds all pairs."""
