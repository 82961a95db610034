"""One review from end to end: snapshot, selection, weights, pro-forma."""
