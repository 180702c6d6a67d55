"""`reproduce`: the paper's tables and curves, beside the published figures. Start at reproduction.py."""
