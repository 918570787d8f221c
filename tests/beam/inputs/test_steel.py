import pytest
from pytest import approx

from calibrate import InputError, run_beam
from calibrate.beam import BeamFile
from calibrate.beam.analyses.beam import analyse

BEAM = {
    "length": 5000,
    "section": {"profile": "IPE 300"},
    "material": {"grade": "S355"},
    "supports": [{"x": 0}, {"x": "L"}],
    "loads": [{"x": "L/2", "force": 1000, "height": "top"}],
}


def test_a_profile_and_a_grade_stand_for_their_numbers():
    section = {"shape": "I", "h": 300, "b": 150, "t_w": 7.1, "t_f": 10.7, "r": 15}
    by_numbers = run_beam(BEAM | {"section": section, "material": {"E": 210e3, "G": 81e3}})
    assert run_beam(BEAM).M_cr == approx(by_numbers.M_cr)


@pytest.mark.parametrize(("t_f", "given", "f_y"), [(10.7, {}, 355), ("5 cm", {}, 335), (90, {"f_y": 300}, 300)])
def test_the_yield_strength_follows_the_thickest_part(t_f, given, f_y):
    file = BeamFile.model_validate(BEAM | {"section": {"profile": "IPE 300", "t_f": t_f}, "ultimate": given})
    assert file.ultimate.f_y == f_y


def test_profiles_can_be_swept():
    analyses = run_beam(BEAM, "profile=IPE 200,HEB 300").sweep.analyses
    assert [analysis.file.section.b for analysis in analyses] == [100, 300]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"section": {"profile": "IPE 301"}}, "IPE 300"),
        ({"section": {"profile": "IPE 300", "catalogue": "WF6x6"}}, "both profile and catalogue"),
        ({"material": {"grade": "oak"}}, "oak"),
        ({"grade": "S235"}, r"belongs under \[material\]"),
        ({"section": {"profile": "IPE 300", "t_f": 90}, "ultimate": {}}, "Give f_y in"),
    ],
)
def test_a_faulty_name_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run_beam(BEAM | changes)


def test_a_sweep_shows_the_ultimate_loads(console_table):
    result = run_beam(BEAM | {"material": {"grade": "S235"}, "ultimate": {"axial_force": 500}}, "bow=5,10")
    shown, content = console_table(result.summary(), "ultimate.bow [mm]"), result.to_dict()["sweep"]["rows"]
    for line, row, analysis in zip(shown, content, result.sweep.analyses, strict=True):
        factor = analysis.ultimate.load_factor
        assert [row["ultimate_load_factor"], row["M_u"], row["N_u"]] == approx([factor, factor * 1.25e6, factor * 500])
        cells = [float(line[label]) for label in ("Ultimate factor", "M_u [kN·m]", "N_u [kN]")]
        assert cells == approx([factor, factor * 1.25, factor * 0.5], rel=6e-4)


def test_a_column_has_an_ultimate_load_and_no_m_cr():
    column = BEAM | {"material": {"grade": "S235"}, "loads": [], "ultimate": {"axial_force": "100 kN"}}
    content = run_beam(column).to_dict()
    assert content["M_cr"] is None
    # Curve b of EN 1993-1-1 gives χ = 0.312 at λ = 1.59.
    assert content["ultimate"]["N_u"] == approx(0.312 * 5381 * 235, rel=0.06)
    with pytest.raises(InputError, match="ignore axial_force"):
        run_beam(column | {"second_order": {"bow": 5}})


def test_class_4_is_refused_unless_shells_follow():
    slender = BEAM | {"section": {"profile": "IPE 300", "b": 400}, "ultimate": {}}
    with pytest.raises(InputError, match="would buckle locally"):
        run_beam(slender)
    analysis = analyse(BeamFile.model_validate(slender), with_shells=True)
    assert analysis.ultimate is None
    assert "ultimate-refused" in [notice.code for notice in analysis.warnings]
