"""What all the stages of one search share: the incumbent, the bound, and a record of what ran. Start at state.py."""
