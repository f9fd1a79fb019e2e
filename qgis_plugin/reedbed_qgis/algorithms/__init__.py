"""One module for each algorithm of the Processing provider."""
