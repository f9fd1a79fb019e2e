"""Ammonium release from old sediment: fitting it, and its effect (Kamrath et al. 2023)."""
