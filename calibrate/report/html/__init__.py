"""The background document, report.html."""
