"""Input: table schemas, file readers and point-in-time access to a data store."""
