"""Results as sentences and headed rows, which the terminal and the report both show."""
