"""The keys of a beam file, and their units."""
