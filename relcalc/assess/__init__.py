"""The book's methods on your own tests: read a file, calibrate a factor, judge a material."""

from relcalc.assess.material_tests import tests_needed
from relcalc.assess.material_tests_answer import MaterialTests
from relcalc.assess.material_values import MaterialValues, characteristic
from relcalc.assess.model_factor import ModelFactor, calibrate
from relcalc.spreadsheets.columns import read_tests

__all__ = [
    "MaterialTests",
    "MaterialValues",
    "ModelFactor",
    "calibrate",
    "characteristic",
    "read_tests",
    "tests_needed",
]
