"""Finished results, shown: console, JSON, workbook, HTML and figures."""
