"""Field evidence beyond the IPCC defaults. Memo items: none of it enters the totals."""
