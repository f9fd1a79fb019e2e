"""Speed and memory, measured against the script that an analyst would write."""
