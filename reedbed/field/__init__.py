"""The field tools' front door: their options, their terminal output, and `reedbed.flux`."""
