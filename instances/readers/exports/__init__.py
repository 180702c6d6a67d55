"""Another system's export, read as the user says it is laid out. Start at reading.py.

source.py is what the user can say, and lines_to_paste.py what to paste where more must be said.
"""
