"""Stage 1: from the files to the tests in use."""
