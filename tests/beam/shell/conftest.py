import pytest

from calibrate.beam import BeamFile
from calibrate.beam.analyses.elastic import analyse_elastic
from calibrate.beam.shell import find_program
from calibrate.beam.shell.model import shell_model
from calibrate.errors import InputError


@pytest.fixture(scope="session")
def ccx():
    try:
        return find_program()
    except InputError:
        pytest.skip("CalculiX is not installed")


@pytest.fixture(scope="session")
def frp():
    """The beam of Nguyen (2014), Table 5.2."""
    return {
        "length": 1500,
        "section": {"shape": "I", "h": 120, "b": 60, "t_w": 6, "t_f": 6},
        "material": {"E": 30700, "G": 4200, "E_T": 10800, "nu_LT": 0.23},
        "supports": [{"x": 0}, {"x": "L"}],
        "loads": [{"x": "L/2", "force": 1000}],
    }


@pytest.fixture(scope="session")
def steel():
    return {
        "length": 5000,
        "section": {"shape": "I", "h": 300, "b": 150, "t_w": 7.1, "t_f": 10.7},
        "material": {"E": 210e3, "nu": 0.3},
        "supports": [{"x": 0}, {"x": "L"}],
        "loads": [{"x": "L/2", "force": 1000}],
    }


@pytest.fixture(scope="session")
def model_of():
    return lambda beam: shell_model(analyse_elastic(BeamFile.model_validate(beam)))
