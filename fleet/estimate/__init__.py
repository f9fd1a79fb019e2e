"""Loads and emissions for each site and year. No I/O."""
