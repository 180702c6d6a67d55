"""A file for each command, in a folder for each group that `--help` shows."""
