"""A program written against a release keeps working."""

import json
import shlex
from pathlib import Path

import pytest

from relcalc.book import catalogue

pytestmark = pytest.mark.slow

COLUMNS = "data/examples/square_columns.csv --measured N_test"
YIELDS = "data/examples/yield_strengths.csv --column fy"


def output_of(project, *arguments):
    ran = project.python(*arguments)
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


@pytest.fixture(scope="module")
def surfaces(released, current):
    script = Path(__file__).with_name("surface.py")
    return [output_of(x, script, released.root / "chapters") for x in (released, current)]


def test_names_and_signatures(surfaces):
    old, new = (surface["names"] for surface in surfaces)
    assert {"relcalc.form", "relcalc.studies.lu_tests.squash_load"} < set(old)
    assert sorted(set(old) - set(new)) == []
    assert {name: new[name] for name in old if not accepts_the_same(old[name], new[name])} == {}


def accepts_the_same(old, new):
    """The same order and defaults, and a default for each added argument."""
    positional = [
        [name for name, kind, _ in x if kind.startswith("POSITIONAL")] for x in (old, new)
    ]
    before, after = ({name: default for name, _, default in x} for x in (old, new))
    added = [x for x in new if x[0] not in before and not x[1].startswith("VAR_")]
    return (
        positional[1][: len(positional[0])] == positional[0]
        and all(
            name in after and default in (None, after[name]) for name, default in before.items()
        )
        and all(default is not None for *_, default in added)
    )


def test_flags(surfaces):
    old, new = (surface["flags"] for surface in surfaces)
    assert "run -p" in old
    for flag, now in new.items():
        was = old.pop(flag, now | {"required": False})
        assert now["takes"] == was["takes"], flag
        assert now["required"] <= was["required"], flag
        assert not now["choices"] or set(was["choices"]) <= set(now["choices"]), flag
    assert old == {}


def test_notebook_parameters(surfaces):
    old, new = (surface["parameters"] for surface in surfaces)
    assert "lu load_ratios" in old
    for name, was in old.items():
        now = new[name]
        for clause in ("type", "Range", "Length", "Type"):
            assert now.get(clause) == was.get(clause), name
        for clause in {"Choices", "Keys"}.intersection(now):
            assert set(was[clause].split(", ")) <= set(now[clause].split(", ")), name
        chapter, key = name.split()
        catalogue.declared_parameters(chapter)[key].convert(was["default"])


@pytest.mark.parametrize(
    "command",
    [
        f"calibrate {COLUMNS} --predicted N_ec4 --cov-rt 0.09 --method kang --by series",
        f"calibrate {COLUMNS} --model '4*t*B*fy/1000' --cov fy=0.07 --nominal fy=5%",
        f"characteristic {YIELDS} --specified 235",
        f"tests-needed {YIELDS} --nominal-strength 235 --member circular_long --phi 0.9",
        "tests-needed --b 1.2 --v-delta 0.06 --v-rt 0.05 --v-fy 0.07 --phi 0.9",
    ],
)
def test_json_keys(released, current, command):
    arguments = ["-m", "relcalc", *shlex.split(command), "--json"]
    old, new = (set(keys(output_of(project, *arguments))) for project in (released, current))
    assert old
    assert old - new == set()


SEEDED = """
import json
import relcalc as rc
problem = lambda R, S: R - S, {"R": rc.Lognormal(mean=3, cov=0.2), "S": rc.Gumbel(mean=1, cov=0.4)}
methods = rc.monte_carlo, rc.subset_simulation
print(json.dumps([method(*problem, samples=600_000, seed=1).pf for method in methods]))
"""


def test_a_seed_gives_the_same_estimate(released, current):
    old, new = (output_of(project, "-c", SEEDED) for project in (released, current))
    assert new == pytest.approx(old, rel=1e-12)


def keys(value, prefix=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{prefix}{key}"
            yield from keys(inner, f"{prefix}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from keys(inner, prefix)
