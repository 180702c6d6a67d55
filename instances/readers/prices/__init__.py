"""A price history: class, date and price, in any order, or as a wide table. Start at history.py."""
