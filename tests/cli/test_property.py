import math
import re

import pytest
from scipy import stats


def test_gamma_m_gives_the_design_value_of_d1(cli, text_file):
    command = ("property", text_file("f\n90\n100\n110\n"), "--column", "f", "--known-cov", 0.05, "--eta-d", 0.9)
    (found,) = cli(*command, "--gamma-m", 1.25, "--json").json["groups"]
    assert found["X_d_from_X_k"] == pytest.approx(0.9 * 100 * (1 - 1.89 * 0.05) / 1.25)
    assert "--gamma-m is 0" in cli(*command, "--gamma-m", 0).refusal


def property_of(cli, text_file, values, *flags):
    return cli("property", text_file("f\n" + "\n".join(map(str, values))), "--column", "f", "--standard", *flags)


def test_en_14358_shows_each_step_and_its_floor(cli, text_file):
    values = [100 * math.exp(step) for step in (-0.02, 0, 0.02)]
    text = property_of(cli, text_file, values, "en14358").out
    header, _, row = (re.split(r"\s{2,}", line) for line in text[text.index("Group") :].splitlines()[:3])
    expected = {"n": "3", "m_y": "4.605", "s_y measured": "0.020", "s_y used": "0.050", "k_s": "3.152", "X_k": "85.42"}
    assert expected.items() <= dict(zip(header, row, strict=True)).items()
    (found,) = property_of(cli, text_file, values, "en14358", "--no-floor", "--json").json["groups"]
    assert found["X_k"] == pytest.approx(100 * math.exp(-3.15 * 0.02), rel=1e-4)


def test_astm_d7290_is_unconfirmed_and_can_be_overridden(cli, text_file):
    values = [281, 305, 296, 312, 270, 322, 299, 288, 308, 315] * 2
    shape, _, scale = stats.weibull_min.fit(values, floc=0)
    (found,) = property_of(cli, text_file, values, "astm-d7290", "--json").json["groups"]
    fitted = stats.weibull_min.ppf(0.05, shape, scale=scale)
    assert found["X_k"] == pytest.approx(fitted * math.exp(-0.764 / shape), rel=5e-4)
    text = " ".join(property_of(cli, text_file, values, "astm-d7290", "--fewest", 5).out.split())
    assert "Unconfirmed: p = 0.05, confidence = 0.8. Stated: least n = 5." in text


@pytest.mark.parametrize(
    ("values", "flags", "words"),
    [
        ([1, 2, 3], ["astm-d7290"], "needs at least 10"),
        ([5] * 10, ["astm-d7290"], "all values are equal"),
        ([1, 0, 3], ["en14358"], "must be above zero"),
        ([1, 2, 3], ["en14358", "--eta-d", 0.9], "--eta-d does not apply"),
        ([1, 2, 3], ["en14358", "--distribution", "normal"], "--distribution does not apply"),
        ([1, 2, 3], ["en1990", "--confidence", 0.9], "--confidence does not apply"),
        ([1, 2, 3], ["en14358", "--confidence", 75], "Write 0.75"),
    ],
)
def test_what_a_standard_cannot_take_is_refused(cli, text_file, values, flags, words):
    assert words in " ".join(property_of(cli, text_file, values, *flags).refusal.split())
