"""summary.xlsx: Annex D as live formulas, with the rest of a run's findings beside it."""

from calibrate.report.workbook.contents import workbook_bytes

__all__ = ["workbook_bytes"]
