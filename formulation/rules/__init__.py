"""Every rule, ours and the user's, in the one shape of shape.py. catalogue.py lists them."""
