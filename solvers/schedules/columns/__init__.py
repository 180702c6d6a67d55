"""Column generation over whole fillings of windows, for both searches. Start at restricted_master.py."""
