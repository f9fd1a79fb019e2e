"""The site register and its yearly activity data, read and checked."""
