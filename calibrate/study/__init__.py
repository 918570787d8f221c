"""Study and beam files, and the wiring from them to the numerical packages."""
