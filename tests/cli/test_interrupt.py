import signal
from contextlib import suppress

import pytest


@pytest.fixture
def usual_ctrl_c():
    """A background job inherits it as ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("is_pressed", [True, False])
def test_an_error_that_a_library_makes_of_ctrl_c_is_no_crash(cli, monkeypatch, usual_ctrl_c, is_pressed):
    def library(*_, **__):
        with suppress(KeyboardInterrupt):
            if is_pressed:
                signal.raise_signal(signal.SIGINT)
        raise ValueError("Invalid affine transformation matrix")

    monkeypatch.setattr("calibrate.study.data.loading.open_study", library)
    if is_pressed:
        outcome = cli("run", "study.toml")
        assert (outcome.status, outcome.err) == (130, "Stopped. Any earlier outputs are whole.\n")
    else:
        with pytest.raises(ValueError, match="affine"):
            cli("run", "study.toml")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
