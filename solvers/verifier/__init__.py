"""Judges a plan from the instance alone, and knows no row of any model. Start at audit.py."""
