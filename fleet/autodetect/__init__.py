"""What the user's files appear to hold: the guesses behind `reedbed init`."""
