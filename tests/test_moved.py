from importlib import import_module

import pytest

from relcalc._moved import MOVED


@pytest.mark.parametrize("path", MOVED)
def test_a_released_path_gives_the_very_module_that_it_became(path):
    package, _, name = f"relcalc.{path}".rpartition(".")
    module = getattr(__import__(package, fromlist=[name]), name)  # from package import name
    assert module is import_module(f"relcalc.{path}")
    assert module is import_module(f"relcalc.{MOVED[path]}")
    assert module.__spec__.name == f"relcalc.{MOVED[path]}"


def test_an_unknown_path_is_still_not_found():
    with pytest.raises(ModuleNotFoundError):
        import_module("relcalc.studies.nothing")
