"""Coordinate reference systems: moving between them, and guessing a missing one."""
