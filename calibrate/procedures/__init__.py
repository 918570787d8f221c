"""Other standards' procedures, on the same tests as Annex D."""
