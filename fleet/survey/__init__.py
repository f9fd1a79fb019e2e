"""Flow types that the registers leave open: guessed, asked of a sample, or stated by an expert."""
