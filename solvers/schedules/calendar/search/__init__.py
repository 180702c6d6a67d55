"""The search for a calendar. Start at stages.py."""
