"""From test results to Eurocode design rules."""
