"""An export of units by class, with or without dates: deliveries, or a stock list. Start at rows.py."""
