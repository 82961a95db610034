"""Target weights and the caps on them."""
