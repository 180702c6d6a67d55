"""Shared stations: the working windows, how many of them a plan can need, and the MILP over them."""
