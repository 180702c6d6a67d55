"""`equations`: an instance's model, as a textbook would print it. Start at equations.py."""
