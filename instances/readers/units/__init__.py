"""What the labels of a sheet say about its numbers: a unit is read, a multiplier refused, and the rest reported."""
