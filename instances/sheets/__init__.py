"""Bytes or a data frame become a typed table, by a `Layout` that is handed in. Nothing here knows a key of ours.

formats/ gives a grid, table.py finds its header, totals/ drops the totals, and cell_values.py reads each cell.
entries.py takes a table through those last steps.
"""
