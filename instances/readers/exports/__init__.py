"""Another system's export, read as the user says it is laid out. Start at attempts.py.

source.py is what the user can say, and cures.py what to paste where more must be said.
"""
