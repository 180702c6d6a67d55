"""`sweep`: the plan over a range of one or two keys. Start at sweep.py."""
