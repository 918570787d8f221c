"""Write the schema and the table of study keys from their declarations: python docs/generate.py"""

import json
from pathlib import Path

from calibrate.remedies import FLAGS, toml_value
from calibrate.settings.keys import keys_of
from calibrate.study.settings import Study, study_schema

OPENING = """# Study keys

This page lists every key of [the study file](study-file.md). `python docs/generate.py` writes it from the code.
"""
HEADINGS = {
    "data.sources": "[[data.sources]]",
    "data.exclude": "[data.exclude.ID]",
    "variables": "[variables.NAME]",
}


def row(path, key):
    default = "" if key.default in (None, "", [], {}) or key.table else f"`{toml_value(key.default)}`"
    remarks = [
        key.help,
        f"Choices: {', '.join(f'`{toml_value(choice)}`' for choice in key.choices)}." if key.choices else "",
        "Write it as a fraction." if key.unit == "fraction" else "",
        f"Flag: `{FLAGS[path]}`." if path in FLAGS else "",
    ]
    meaning = " ".join(filter(None, remarks)).replace("*", r"\*")
    return f"| `{key.name}` | {'Required' if key.is_required else default} | {meaning} |"


def sections(table, path, seen):
    """A table that stands in several places is listed once."""
    keys = {f"{path}.{name}".lstrip("."): key for name, key in keys_of(table).items()}
    heading = f"`{HEADINGS.get(path, f'[{path}]')}`" if path else "Before the first table"
    rows = [row(own, key) for own, key in keys.items() if key.help and not own.startswith("data.sources.")]
    if path == "data.sources":
        rows = [row(own, key) for own, key in keys.items() if key.name not in keys_of(table.__base__)]
        rows.append(
            f"| {', '.join(f'`{name}`' for name in keys_of(table.__base__))} | | As above, for this file alone. |"
        )
    yield "\n".join(
        [f"## {heading}\n\n{table.__doc__}\n", "| Key | Default | Meaning |", "| --- | --- | --- |", *rows, ""]
    )
    new = {key.table: own for own, key in reversed(keys.items()) if key.table and key.table not in seen}
    seen.update(new)
    for subtable, own in sorted(new.items(), key=lambda pair: list(keys).index(pair[1])):
        yield from sections(subtable, own, seen)


def pages():
    return {
        "study-keys.md": "\n".join([OPENING, *sections(Study, "", set())]),
        "study.schema.json": json.dumps(study_schema(), indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8", newline="\n")
