"""`explain`: what capacity and speed are worth, and what stops each class. Start at explanation.py."""
