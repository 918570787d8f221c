import numpy as np
import pytest
from pytest import approx

from calibrate.errors import RowError
from calibrate.mechanics.local_buckling import Orthotropic, local_buckling, local_buckling_stress

STEEL = Orthotropic(210e3, 210e3, 210e3 / 2.6, 0.3)
EULER = np.pi**2 * 210e3 / (12 * (1 - 0.3**2))


def test_isotropic_plates_have_the_classical_coefficients():
    walls = local_buckling("I", 304, 200, 4, 4, STEEL, STEEL)
    assert walls.web_alone == approx(4 * EULER * (4 / 300) ** 2)
    assert walls.flange_alone == approx(0.425 * EULER * (4 / 100) ** 2, rel=0.002)


def test_walls_of_a_square_tube_do_not_restrain_each_other():
    assert local_buckling_stress("box", 204, 204, 4, 4, *STEEL) == approx(4 * EULER * (4 / 200) ** 2)


def test_a_thick_neighbour_clamps_a_wall():
    assert local_buckling_stress("box", 340, 200, 1, 40, *STEEL) == approx(6.97 * EULER / 300**2, rel=0.03)


def test_gaps_stay_gaps():
    stress = local_buckling_stress(np.array(["I", "", "box"]), np.array([200, 200, np.nan]), 100, 6, 6, *STEEL)
    assert np.isnan(stress).tolist() == [False, True, True]


def test_an_impossible_material_is_refused():
    with pytest.raises(RowError, match="nu_LT is 23"):
        local_buckling_stress("I", 120, 60, 6, 6, 28000, 10800, 4200, 23)
