"""`check`: the greedies against an independent MILP. Start at crosscheck.py."""
