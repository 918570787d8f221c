"""A beam's results as text, JSON, figures and files."""
