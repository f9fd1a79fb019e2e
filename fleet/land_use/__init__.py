"""Double counting: land-use overlaps, and the corrections that other sectors need."""
