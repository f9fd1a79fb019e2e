"""Chamber campaigns, from readings to emission factors (after Yang et al. 2017)."""
