"""`compare`: the encodings side by side. Start at comparison.py."""
