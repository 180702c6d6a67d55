"""Dates and weekdays as people write them. What could be two different dates is refused.

spellings.py says what one text can mean, columns.py chooses among those readings by the other dates, and formats.py
takes the user's word for it. General parsers, such as dateutil's, guess instead, and take a bare "3" for a date.
"""
