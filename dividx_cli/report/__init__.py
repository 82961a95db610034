"""One HTML file from a folder of results. It reads nothing but that folder."""
