"""The snapshot: one row per security with every measure that a review reads."""
