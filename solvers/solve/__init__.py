"""The public `solve`: its options, the choice of model and method, and the write-up. Start at solve.py."""
