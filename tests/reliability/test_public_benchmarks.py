"""TNO's reliability problems, from benchmarks.json in the external data folder."""

import ast
import json
import operator
from functools import reduce

import numpy as np
import pytest

import relcalc as rc

OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    "sqrt": np.sqrt,
    "min": lambda *terms: reduce(np.minimum, terms),
    "max": lambda *terms: reduce(np.maximum, terms),
}


def value(node, variables):
    match node:
        case ast.Constant(number):
            return number
        case ast.Name(name):
            return variables[name]
        case ast.UnaryOp(ast.USub(), operand):
            return -value(operand, variables)
        case ast.BinOp(left, operation, right):
            return OPERATIONS[type(operation)](value(left, variables), value(right, variables))
        case ast.Call(ast.Name(name), arguments):
            return OPERATIONS[name](*(value(argument, variables) for argument in arguments))
    raise ValueError(f"Not arithmetic: {ast.unparse(node)}")


def distribution(name, dist, **parameters):
    if dist == "exponential":
        return rc.Exponential(mean=parameters["mean"])
    return getattr(rc, dist.capitalize())(**parameters)


@pytest.mark.parametrize("method", [rc.subset_simulation, rc.importance_sampling])
def test_default_settings_are_within_four_standard_errors(benchmarks_path, method):
    problems = json.loads(benchmarks_path.read_text(encoding="utf-8"))["problems"]
    assert problems
    for problem in problems:
        formula = ast.parse(problem["g"], mode="eval").body
        variables = {entry["name"]: distribution(**entry) for entry in problem["variables"]}
        result = method(lambda formula=formula, **x: value(formula, x), variables, seed=1)
        assert result.cov < 0.1, problem["name"]
        assert abs(result.pf - problem["pf"]) < 4 * result.cov * result.pf, problem["name"]
