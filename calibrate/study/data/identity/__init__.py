"""Recognising a test by its name and its contents: to leave it out, and to count it only once."""
