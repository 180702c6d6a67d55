"""The methods for a calendar: units must have arrived, and each period has limits of its own."""
