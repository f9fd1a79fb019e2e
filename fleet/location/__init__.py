"""Where each site is: its country, regions and climate."""
