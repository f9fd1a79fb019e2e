"""Legends, the built-in climate map, and a zone for each place."""
