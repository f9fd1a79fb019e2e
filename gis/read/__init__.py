"""Tables and layers as people really save them."""
