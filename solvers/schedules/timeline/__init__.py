"""The methods for schedules that have a horizon: units must have arrived, and each period has limits of its own."""
