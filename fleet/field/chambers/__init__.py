"""Flow-through chamber campaigns, from readings to emission factors (Yang et al. 2017)."""
