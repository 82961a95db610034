"""Screens, ranks and buffers, with the record of why each security passed or fell."""
