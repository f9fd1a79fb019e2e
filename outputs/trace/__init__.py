"""Explanations and comparisons of output folders, in words."""
