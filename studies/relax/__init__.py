"""`relax`: the LP relaxation, and its prices. Start at relaxation.py."""
