"""The search for shared stations without a calendar. Start at stages.py."""
