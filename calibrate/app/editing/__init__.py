"""The changes that the page makes to a study."""
