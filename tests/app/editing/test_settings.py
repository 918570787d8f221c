"""The fields that are made from the declared keys."""

import html
import json
import re
import tomllib
from typing import Any, Literal

import pytest
from pydantic import Field

from calibrate.app.notation import text_of, value_of
from calibrate.app.reach import HAND_MADE
from calibrate.app.screens import settings
from calibrate.app.wording import as_field, label_of
from calibrate.remedies import Remedy
from calibrate.settings.keys import Shape, keys_of, shape_at
from calibrate.settings.validation import SettingsTable
from calibrate.study.examples import examples
from calibrate.study.settings import Amount, Study


def fields_on(page):
    found = (json.loads(html.unescape(text)) for text in re.findall('data-field="(.*?)"', page.html("rule")))
    return [tuple(field[1:]) for field in found if field[0] == "key"]


def declared(table, path=()):
    for key in keys_of(table).values():
        member = (0,) if key.shape.item else ("f_ub",) if key.shape.entry else ()
        yield from declared(key.table, (*path, key.name, *member)) if key.table else [(*path, key.name)]


def settings_of(fold):
    yield from fold.settings
    for inner in fold.folds:
        yield from settings_of(inner)


def test_every_declared_key_has_a_field_that_a_remedy_names(bolt_page, bolts):
    bolt_page.add({"more.csv": bolts.to_csv(index=False)})
    bolt_page.set("key", "models", 0, "formula", text="A_s * f_ub")
    for owner in ((), ("model",), ("models", 0)):
        bolt_page.set("key", *owner, "variables", text="f_ub")
    fields = fields_on(bolt_page)
    without = {".".join(p for p in path if p != 0) for path in declared(Study) if path not in fields}
    of_an_exclusion = {"data.exclude.f_ub.reason", "data.exclude.f_ub.cells"}
    assert without - HAND_MADE.keys() - of_an_exclusion == {"format", "model.python", "models.python"}
    for key in {".".join(part for part in path if isinstance(part, str)) for path in fields if "*" not in path}:
        assert "study's file" not in as_field(Remedy("Use", key)), key


def test_a_table_that_is_declared_later_gets_its_fields(monkeypatch):
    class Further(SettingsTable):
        kind: Literal["a", "b"] = Field("a", title="Kind", description="Which.")

    class Later(Study):
        further: Further | None = Field(None, title="A further table")

    monkeypatch.setattr(settings, "Study", Later)
    fold = next(fold for fold in settings.settings_folds({"further": {}}) if fold.label == "A further table")
    kind = settings.Setting(("further", "kind"), "Kind", "Which.", "", "a", {"a": "a", "b": "b"})
    assert (fold.is_on, fold.settings) == (True, [kind])


@pytest.mark.parametrize(
    ("path", "text", "value"),
    [
        ("data.laboratory", "grade", "grade"),
        ("data.stopped", "grade == 'A4'", "grade == 'A4'"),
        ("data.simulated", "yes", True),
        ("data.ranges", "A_s = 100, 200 mm2", {"A_s": [100, "200 mm2"]}),
        ("data.group_by", "grade, max(A_s, 90) > 100", ["grade", "max(A_s, 90) > 100"]),
        ("annex_d.beta", "RC2", "RC2"),
        ("annex_d.prior_V_r", "12 %", 0.12),
        ("proposal.basis", "subsets", "subsets"),
        ("proposal.bands", "0,5; 1,5", [0.5, 1.5]),
        ("proposal.factors", "f_ub = 1,25; A_s = 1", {"f_ub": 1.25, "A_s": 1}),
        ("proposal.solve_for", "f_ub", "f_ub"),
        ("variables.f_ub.correlation", "A_s = -0.3", {"A_s": -0.3}),
        ("reliability.imposed.cov", "0.3", 0.3),
        ("diagnostics.enabled", "no", False),
    ],
)
def test_a_field_sets_its_key_and_no_other(bolt_page, path, text, value):
    before = bolt_page.content
    bolt_page.set("key", *path.split("."), text=text)
    found = bolt_page.content
    for key in path.split("."):
        found = found[key]
    assert found == value
    bolt_page.set("key", *path.split("."))
    assert bolt_page.content == before


@pytest.mark.parametrize(
    ("value", "annotation"),
    [
        ({"8.8": 800, "a;b": "1 GPa", "h/b > 1": "if(a == 1, 2; 3)"}, Amount),
        ({"A": {"x": 1.5, "y": "2 m"}, "B": 3}, dict[str, float | str | dict[str, float | str]]),
        ("a = b", Amount),
        ("12", Amount),
        (["a, b", "c"], list[str]),
        ({"edition": "2022", "L": 4, "stiff": True}, dict[str, Any]),
    ],
)
def test_an_awkward_value_is_read_as_it_was_shown(value, annotation):
    assert value_of(text_of(value, Shape(annotation)), Shape(annotation)) == value


def test_each_setting_of_each_example_is_read_as_it_was_shown():
    contents = (tomllib.loads(path.read_text(encoding="utf-8")) for path in examples().values())
    for content in (content for content in contents if "data" in content):
        for setting in (each for fold in settings.settings_folds(content) for each in settings_of(fold)):
            if setting.text and setting.path[-1] != "*":
                stated = content
                for key in setting.path:
                    stated = stated[key]
                assert value_of(setting.text, shape_at(Study, setting.path)) in (stated, [stated])


def test_a_wrong_setting_is_refused_with_its_remedy(bolt_page):
    assert "needs a name and a value" in bolt_page.refusal("key", "proposal", "factors", text="1.5")["text"]
    assert "Put a semicolon" in bolt_page.refusal("key", "proposal", "factors", text="a = 1, b = 2")["text"]
    assert "stands here twice" in bolt_page.refusal("key", "proposal", "factors", text="a = 1; a = 2")["text"]
    assert bolt_page.refusal("key", "annex_d", "beta", text="-1")["key"] == "annex_d.beta"


@pytest.mark.parametrize(
    "path", [("data", "file"), ("model", "python"), ("models", 0, "python"), ("model", "*"), ("models", 3, "label"), ()]
)
def test_no_generated_field_names_a_file_or_python(bolt_page, path):
    before = bolt_page.saved.text
    assert bolt_page.refusal("key", *path, text="python = rule.py")
    assert bolt_page.saved.text == before


def test_an_optional_table_counts_until_it_is_switched_off(bolt_page):
    bolt_page.set("key", "simulation", text="yes")
    bolt_page.set("key", "simulation", "gamma_FE", text="1.1")
    bolt_page.set("key", "simulation", "gamma_FE")
    assert bolt_page.content["simulation"] == {}
    bolt_page.set("key", "simulation")
    assert "simulation" not in bolt_page.content


def test_keys_that_are_only_valid_together_are_saved_together(bolt_page):
    mean, cov = ({"field": ["key", "simulation", key], "text": text} for key, text in (("mean", "1"), ("cov", "0.1")))
    wrong = {"field": ["proposal"], "text": "-1"}
    assert "together" in bolt_page.refusal(*mean["field"], text="1")["text"]
    assert bolt_page.post(f"{bolt_page.study}/changes", json=cov | {"waiting": [wrong, mean]}).json == {"taken": [1]}
    assert bolt_page.content["simulation"] == {"mean": 1, "cov": 0.1}


def test_a_rival_rule_is_added_changed_and_removed(bolt_page):
    bolt_page.set("key", "models", 0, "formula", text="0.5 * A_s * f_ub")
    bolt_page.set("key", "models", 1, "column", text="A_s")
    bolt_page.set("key", "models", 1, "name", text="en1993-ltb")
    bolt_page.set("key", "models", 1, "*", text="edition = 2022; L = 4 m")
    bolt_page.set("key", "models", 1, "*", text="L = 5 m")
    assert bolt_page.content["models"] == [{"formula": "0.5 * A_s * f_ub"}, {"name": "en1993-ltb", "L": "5 m"}]
    bolt_page.set("key", "models", 0)
    assert bolt_page.content["models"] == [{"name": "en1993-ltb", "L": "5 m"}]


def test_a_change_of_the_fit_s_method_keeps_its_other_keys(bolt_page):
    bolt_page.set("key", "fit", "parameters", text="C")
    bolt_page.set("key", "fit", "bounds", text="C = 0.1, 2")
    assert "Tick another one first" in bolt_page.refusal("fit", "least-squares")["text"]
    bolt_page.set("fit", "least-scatter", text="yes")
    bolt_page.set("fit", "least-squares")
    assert bolt_page.content["fit"] == {"parameters": ["C"], "bounds": {"C": [0.1, 2]}, "method": ["least-scatter"]}


def test_keys_are_worded_as_their_fields():
    assert label_of("data.sources.1.file") == "Tests › Further files › 1 › File"
    assert label_of("variables.f_y.cov.8.8") == "Variables › f_y › CoV › 8.8"
    assert as_field(Remedy("Use", "data.ranges", {"L": [1, 2]})) == (
        'Use "L = 1, 2" as the field "Limits of ranges" on the Rule screen, under All settings › Tests.'
    )


def test_an_interaction_check_takes_the_place_of_a_formula(bolt_page):
    check, load = {"field": ["key", "model", "utilisation"], "text": "F / (A_s * f_ub)"}, ["key", "model", "load"]
    assert "needs the name of its load" in bolt_page.refusal(*check["field"], text=check["text"])["text"]
    bolt_page.post(f"{bolt_page.study}/changes", json={"field": load, "text": "F", "waiting": [check]})
    assert bolt_page.content["model"] == {"utilisation": check["text"], "load": "F"}
    bolt_page.set("rule", text="formula:")
    assert bolt_page.content["model"] == {"formula": "0.6 * A_s * f_ub"}
    bolt_page.set("rule", text="utilisation:")
    assert bolt_page.content["model"] == {"utilisation": check["text"], "load": "F"}
    assert "Test B0" in bolt_page.words("rule")


def test_a_look_up_by_two_columns_has_a_field_for_each_pair(bolt_page):
    bolt_page.set("key", "variables", "f_ub", "by", text="grade, id")
    bolt_page.set("key", "variables", "f_ub", "cov", text="8.8 = { B0 = 0.04; B2 = 0.05 }; A4 = 0.06")
    assert "CoV of f_ub for 8.8, B2" in bolt_page.html("rule")
    bolt_page.set("variable", "f_ub", "cov", "8.8", "B2", text="0,03")
    bolt_page.set("labels", "f_ub", "cov", text="8.8 = { B4 = 0.02 }")
    cov = {"8.8": {"B0": 0.04, "B2": 0.03, "B4": 0.02}, "A4": 0.06}
    assert bolt_page.content["variables"]["f_ub"] == {"by": ["grade", "id"], "cov": cov}


def test_a_hand_made_field_deletes_no_setting_that_it_does_not_show(bolt_page):
    bolt_page.set("group", 0, text="A_s")
    bolt_page.set("key", "data", "ranges", text="A_s = 100")
    bolt_page.set("variable", "f_ub", "cov", text="0.04")
    bolt_page.set("key", "variables", "f_ub", "correlation", text="A_s = 0.3")
    bolt_page.set("variable", "f_ub")
    bolt_page.set("group", 0)
    assert bolt_page.content["variables"] == {"f_ub": {"correlation": {"A_s": 0.3}}}
    assert 'data-key="data.ranges' in bolt_page.html("rule")


def test_a_tick_switches_on_a_procedure_that_needs_no_key(bolt_page):
    assert "The American resistance factor φ, beside Annex D: switched on" in bolt_page.html("rule")
    bolt_page.set("key", "aisi", text="yes")
    bolt_page.set("key", "aisi", "component", text="bolt")
    bolt_page.set("key", "aisi", "component")
    assert bolt_page.saved.study().aisi is not None
    bolt_page.set("key", "aisi")
    assert bolt_page.saved.study().aisi is None
