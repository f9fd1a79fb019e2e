"""What `reedbed flux` and `reedbed ammonium` share on the command line."""
