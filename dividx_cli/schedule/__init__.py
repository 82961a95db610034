"""Business-day calendars and the dates of each review."""
