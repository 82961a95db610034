"""The generator of invented data."""
