"""Bytes or a data frame become a typed table, by a `Layout` that is handed in. Nothing here knows a key of ours.

formats/ gives a grid, table.py finds its header, totals/ drops the totals, and cell_values.py reads each cell.
entries.py takes a table through those last steps. appearance.py judges merged and hidden cells, and labels.py reads
the units, which readers/unit_agreement.py then sets against those of the other sheets.
"""
