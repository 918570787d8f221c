"""Published values beside ours. `python -m validation` writes docs/validation.md; the tests hold each tolerance."""
