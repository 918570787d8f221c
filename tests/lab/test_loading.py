import numpy as np

from calibrate.lab.loading import first_loading


def codes(load):
    return [notice.code for notice in first_loading(np.asarray(load, float)).notices]


def test_a_lone_spike_is_told_from_a_break_and_from_a_last_step():
    ramp = np.linspace(0, 360, 200)
    assert "load-spike" in codes(np.where(np.arange(200) == 120, 999, ramp))
    assert codes([*ramp, 20, 0]) == []
    assert codes([*np.repeat([0, 100, 200], 20), 300, 0]) == []
    assert codes([0, 100, 200, 300, 200, 100, 0]) == []
