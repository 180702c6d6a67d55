"""What must agree between the keys of an instance. Start at consistency.py."""
