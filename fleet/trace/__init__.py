"""Where a result came from, and why two results differ. No I/O."""
