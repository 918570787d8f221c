import importlib
import pkgutil

import pytest

import validation

MODULES = [importlib.import_module(f"validation.{m.name}") for m in pkgutil.iter_modules(validation.__path__)]
TOPICS = [topic for module in MODULES for topic in getattr(module, "TOPICS", ())]


@pytest.mark.parametrize("build", TOPICS, ids=lambda build: f"{build.__module__}.{build.__name__}")
def test_outside_values_are_met(build):
    checks = build().checks
    assert checks
    assert [c for c in checks if c.tolerance is not None and not abs(c.ours - c.target) <= c.tolerance] == []
