"""What users stored in format 1 still loads, and gives what it gave.

The stored results are our own: they hold the promise of compatibility, while validation/ holds the truth.
"""

import json
from pathlib import Path

import pytest

import calibrate

FOLDER = Path(__file__).parent / "format-1"
# Wording may improve, and random numbers may differ between versions of numpy.
MAY_CHANGE = {
    "version",
    "warnings",
    "departures",
    "read",
    "model",
    "checksums",
    "intervals",
    "remark",
    "basis",
    "reason",
}


def differences(stored, now, key=""):
    """Yield where `now` lacks or contradicts what is stored. It may hold more."""
    if isinstance(stored, dict) and isinstance(now, dict):
        for name in stored.keys() - MAY_CHANGE:
            yield from differences(stored[name], now.get(name, "absent"), f"{key}.{name}")
    elif isinstance(stored, list) and isinstance(now, list) and len(stored) == len(now):
        for at, pair in enumerate(zip(stored, now, strict=True)):
            yield from differences(*pair, f"{key}[{at}]")
    elif stored is None and key == ".overall.evidence":
        return  # the first release left it empty
    elif now != (pytest.approx(stored, rel=1e-4, abs=1e-6) if isinstance(stored, float) else stored):
        yield key, stored, now


def stored(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


@pytest.mark.parametrize("name", ["bolts", "ltb"])
def test_a_study_gives_its_stored_result_and_compares_with_it(cli, name):
    now = cli("run", FOLDER / f"{name}.toml", "--json", "--outputs", "json", "--baseline", FOLDER / f"{name}.json").json
    # Models are now ranked by the study's basis. Annex D's gives the ranking that was stored.
    by_annex_d = calibrate.load_study(FOLDER / f"{name}.toml").with_changes(proposal={"basis": "annex-d"})
    assert list(differences(stored(name), now | {"ranking": calibrate.run(by_annex_d).to_dict()["ranking"]})) == []
    assert [now["comparison"][key] for key in ("added", "removed", "changed")] == [[], [], []]


@pytest.mark.parametrize("name", ["beam-continuous", "beam-second-order", "beam-strength"])
def test_a_beam_gives_its_stored_result(cli, name):
    assert list(differences(stored(name), cli("beam", FOLDER / f"{name}.toml", "--json", "--no-files").json)) == []


@pytest.mark.parametrize(("command", "name"), [("run", "bolts"), ("beam", "beam-continuous")])
def test_a_later_format_is_refused(cli, command, name):
    text = (FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    Path("later.toml").write_text(text.replace("format = 1", "format = 2\nnovelty = true"), encoding="utf-8")
    assert "Update calibrate" in cli(command, "later.toml").refusal
