"""report.html: one page, with its map, that needs no network."""
