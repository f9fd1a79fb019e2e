"""How sure a total is, by error propagation and by Monte Carlo. No I/O."""
