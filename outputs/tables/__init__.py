"""The CSV and JSON files."""
