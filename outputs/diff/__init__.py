"""`reedbed diff`: why two stored results differ."""
