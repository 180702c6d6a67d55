"""`roll`: the instance that is left on a later day. past.py has what happened, and remainder.py what is left."""
