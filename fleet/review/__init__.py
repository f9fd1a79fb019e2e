"""What a reviewer asks of an inventory: ranges, comparisons, completeness and QA/QC. No I/O."""
