"""calibrate schema"""


def command() -> None:
    """Print the JSON Schema of the study file, for editors that check and complete TOML."""
    from calibrate.output.text import to_json
    from calibrate.study.settings import study_schema

    print(to_json(study_schema()))
