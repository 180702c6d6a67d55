"""`challenge`: any heuristic against the proved optimum. Start at challenge.py."""
