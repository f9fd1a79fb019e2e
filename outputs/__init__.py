"""Tables, layers, maps and reports. Computes no emission."""
