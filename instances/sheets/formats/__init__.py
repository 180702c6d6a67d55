"""Bytes or a data frame become a grid of cells."""
