"""Speed targets, as ratios between whole processes. `make bench` runs them."""
