"""Run equity indices from their rule books."""
