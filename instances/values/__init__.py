"""Single values as people write them: numbers, fractions, dates, units. Nothing here knows a key or a file."""
