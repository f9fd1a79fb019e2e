"""report.pdf: a brief for people who will read one page, or four."""
