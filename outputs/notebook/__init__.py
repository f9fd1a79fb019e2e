"""What a notebook shows of an inventory: a map on the user's own axes, and the headline."""
