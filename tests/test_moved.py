from importlib import import_module

import pytest

from calibrate.moved import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_released_path_gives_the_module_itself(old, new):
    assert import_module(f"calibrate.{old}") is import_module(f"calibrate.{new}")


def test_any_other_path_is_still_unknown():
    with pytest.raises(ModuleNotFoundError):
        import_module("calibrate.study.nothing")
