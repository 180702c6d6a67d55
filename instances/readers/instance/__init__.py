"""An instance's data, from its settings, its sections and its deliveries. Start at data.py."""
