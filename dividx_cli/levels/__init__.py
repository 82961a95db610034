"""An index through time: its basket, its divisor and its level series."""
