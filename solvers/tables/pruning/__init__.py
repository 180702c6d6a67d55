"""Gives the solver only the table entries that can still matter. Start at pruned_search.py."""
