"""From Annex D's result to the one factor that a study concludes with."""
