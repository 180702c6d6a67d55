"""Bundled instances. The first line of each file is its description."""
