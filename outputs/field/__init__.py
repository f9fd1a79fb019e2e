"""The folders that `reedbed flux` and `reedbed ammonium` write."""
