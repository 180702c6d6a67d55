"""`check_encoding`: an encoding against small tables. Start at marking.py."""
