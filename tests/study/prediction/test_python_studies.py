"""Studies that are made or varied in Python."""

import numpy as np
import pytest

import calibrate

OFF = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}


def test_a_function_is_a_model_and_a_path_is_a_file(bolts, tmp_path):
    def shear(A_s, f_ub):
        return 0.6 * A_s * f_ub

    bolts.to_csv(tmp_path / "bolts.csv", index=False)
    data = {"file": tmp_path / "bolts.csv", "r_e": "F_u"}
    result = calibrate.run({"data": data, "model": shear, "variables": {"f_ub": {"cov": np.float32(0.25)}}, **OFF})
    assert result.tests["r_t"].to_numpy() == pytest.approx(0.6e-3 * bolts["A_s [mm²]"] * bolts["f_ub [MPa]"])
    assert result.tests["V_rt"].to_numpy() == pytest.approx(0.25)
    assert result.to_dict()["settings"]["model"]["python"] == "shear"


@pytest.mark.parametrize(("model", "message"), [(lambda A_s: 1 / 0, "ZeroDivisionError"), (max, "one named parameter")])
def test_a_faulty_function_is_an_input_error(run, model, message):
    with pytest.raises(calibrate.InputError, match=message):
        run(model=model)


def test_a_study_is_varied_and_checked_again():
    study = calibrate.Study(data={"r_e": "F", "where": "d > 1"}, model={"name": "ltb", "alpha": "b", "plateau": 0.4})
    varied = study.with_changes({"model.alpha": "c"}, data={"where": None})
    assert (varied.model.model_extra, varied.data.where) == ({"alpha": "c", "plateau": 0.4}, None)
    assert study.data.where == "d > 1"
    with pytest.raises(calibrate.InputError, match='Did you mean "gamma_M"'):
        study.with_changes(proposal={"gama_M": 1.1})
