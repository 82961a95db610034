"""Who goes in and who goes out: the next reconstitution, run again on simulated prices."""
