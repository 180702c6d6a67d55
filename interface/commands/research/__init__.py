"""A researcher's commands."""
