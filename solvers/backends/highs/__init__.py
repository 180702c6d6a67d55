"""HiGHS, the default solver, which gets its models as arrays. Start at backend.py."""
