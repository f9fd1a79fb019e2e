"""What every part of Reedbed builds on: findings, input settings, limits and workers."""
