"""Field and laboratory measurements: chamber fluxes and ammonium release."""
