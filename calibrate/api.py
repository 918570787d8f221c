"""What users hold: run(), and its result."""
