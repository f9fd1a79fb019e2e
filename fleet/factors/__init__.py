"""Cited default factors, and the national values that replace them."""
