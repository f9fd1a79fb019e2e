"""Site results summed to regions and the nation."""
