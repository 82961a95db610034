"""Looks at data and results: checks, comparisons and trade lists."""
