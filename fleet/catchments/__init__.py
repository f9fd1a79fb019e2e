"""The people that each site serves, each counted once."""
