"""`fit`: prices and rates of decay from a price history. Start at regression.py."""
