"""The studies in the working folder: how they come in, are stored, and are read."""
