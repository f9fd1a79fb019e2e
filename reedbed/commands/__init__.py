"""One module a subcommand. Each imports the geospatial stack only when it runs."""
