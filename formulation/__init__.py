"""Profit tables, encodings, shared limits and stations: problem in, Pyomo model out.

Only `model`, `rows`, `station_model`, `export` and the files of the encodings import Pyomo.
"""
