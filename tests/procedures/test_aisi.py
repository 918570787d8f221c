"""The expected values are closed forms, on synthetic ratios with a chosen mean and CoV."""

import math
import re
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

import calibrate


def series(n, mean=1.0, cov=0.10, name="a"):
    spread = np.cos(2.0 * np.arange(n))
    spread = (spread - spread.mean()) / spread.std(ddof=1) if n > 1 else 0
    r_t = np.linspace(100, 900, n)
    return pd.DataFrame({"series": name, "e": r_t * mean * (1 + cov * spread), "t": r_t})


def run(frame, **aisi):
    study = {"data": {"r_e": "e", "group_by": ["series"]}, "model": {"column": "t"}, "aisi": aisi}
    return calibrate.run(study | {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}, frame)


@pytest.fixture(scope="module")
def result():
    return run(pd.concat([series(2, name="two"), series(3, name="three"), series(10, name="ten")]))


def test_an_empty_table_gives_k2_for_members(result):
    document = result.to_dict()
    found = {group["name"]: group["aisi"] for group in document["groups"]}
    assert (found["three"]["phi"], found["ten"]["phi"]) == pytest.approx((0.7199, 0.8599), abs=5e-5)
    assert found["ten"]["Omega"] == pytest.approx(1.6 / 0.8599, abs=2e-4)
    assert (found["two"]["phi"], found["two"]["P_m"]) == (None, pytest.approx(1))
    assert document["overall"]["aisi"]["n"] == 15
    assert {constant["standing"] for constant in document["procedures"]["aisi"]["constants"]} == {"unconfirmed"}
    assert result.procedures["aisi"].loc["ten", "phi"] == found["ten"]["phi"]


C_P = 1.1 * 9 / 7


@pytest.mark.parametrize(
    ("settings", "phi", "product"),
    [
        ({"component": "bolt"}, 1.52 * 1.1 * math.exp(-3.5 * math.sqrt(0.0064 + 0.0025 + C_P * 0.01 + 0.0441)), 1.6),
        ({"method": "LSD"}, 1.42 * 1.1 * math.exp(-3 * math.sqrt(0.01 + 0.0025 + C_P * 0.01 + 0.0441)), None),
        ({"V_P_min": 0.2, "V_M": 0}, 1.52 * 1.1 * math.exp(-2.5 * math.sqrt(0.0025 + C_P * 0.04 + 0.0441)), 1.6),
        ({"method": "galambos-ravindra", "beta_0": 2.6}, 1.1 * math.exp(-0.55 * 2.6 * 0.15), 1.5),
    ],
)
def test_presets_and_stated_constants(settings, phi, product):
    found = run(series(10, mean=1.2), **settings).procedures["aisi"].loc["a"]
    assert found["phi"] == pytest.approx(1.2 * phi)
    assert found.get("Omega") == (product and pytest.approx(product / (1.2 * phi)))


def test_the_console_shows_each_number_and_its_standing():
    text = run(series(10), beta_0=2.5).summary()
    header, _, row = text[text.index("by AISI") :].splitlines()[1:4]
    shown = dict(zip(header.split(), row.split(), strict=True))
    expected = {"n": "10", "P_m": "1.000", "V_P": "0.100", "C_P": "1.414", "φ": "0.860", "Ω": "1.861"}
    assert expected.items() <= shown.items()
    assert re.search("Unconfirmed: C_φ = 1.52, M_m = 1.1.*Stated: β_0 = 2.5", " ".join(text.split()))


def test_both_reports_work_the_steps(tmp_path):
    run(series(10)).write(tmp_path, outputs=["report", "word"])
    html = re.sub("<[^>]+>", "", (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "φ = C_φ·M_m·F_m·P_m·exp(−β_0·V_0)" in html
    assert "C_P = (1 + 1/10) × (10 − 1)/(10 − 3) = 1.4143" in html
    assert re.search(r"φ = 1.52 × 1.1 × 1 × 1.00000? × exp\(−2.5 × 0.26598\) = 0.8599", html)
    with ZipFile(tmp_path / "report.docx") as archive:
        word = re.sub("<[^>]+>", "", archive.read("word/document.xml").decode())
    assert "by AISI S100 K2" in word and "0.8599" in word and "Unconfirmed" in word


def test_a_poor_correlation_draws_a_warning(result):
    scattered = series(10).assign(t=np.linspace(500, 510, 10), e=500 + 40 * np.cos(2.0 * np.arange(10)))
    assert "procedure-requirement" in [notice.code for notice in run(scattered).warnings]
    assert "procedure-requirement" not in [notice.code for notice in result.warnings]


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"V_M": 10}, "key aisi.V_M"), ({"method": "LSD", "C_Omega": 1.6}, 'the method "LSD" has no C_Omega')],
)
def test_a_wrong_or_idle_key_is_refused(settings, words):
    with pytest.raises(calibrate.InputError, match=words):
        run(series(10), **settings)
