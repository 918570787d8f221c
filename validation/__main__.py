from pathlib import Path

from validation.page import page

(Path(__file__).resolve().parents[1] / "docs" / "validation.md").write_text(page(), encoding="utf-8", newline="\n")
