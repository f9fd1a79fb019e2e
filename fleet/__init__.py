"""Treatment wetlands: from a register to emissions, double counting and totals."""
