"""`simulate`: a plan under random grading and random times. Start at simulation.py."""
