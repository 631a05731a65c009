"""`relcalc calibrate`: a partial factor for a resistance model, from a file of tests."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from statistics import NormalDist
from typing import TypeVar

from relcalc.commands.assessment import add_shared_options, fraction, show
from relcalc.commands.file_options import add_file_options, data_file, keywords
from relcalc.errors import InputError, require

HELP = "Calibrate a partial factor for a resistance model from your own tests."
Value = TypeVar("Value")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="one row per test")
    parser.add_argument("--measured", required=True, metavar="COL", help="the test results")
    parser.add_argument("--method", choices=["en1990", "bijlaard", "kang"], help="default: en1990")
    parser.add_argument(
        "--material-tests",
        action="append",
        metavar="[NAME=]N",
        help="a variable's statistics, or all of V_rt, rest on only N tests",
    )
    add_shared_options(parser)

    formula = parser.add_argument_group("with a formula")
    formula.add_argument("--model", metavar="FORMULA", help='such as "2.5*d*t*fu"')
    formula.add_argument(
        "--cov",
        action="append",
        metavar="NAME=V",
        help="a variable's coefficient of variation in practice; repeat for each",
    )
    formula.add_argument(
        "--nominal",
        action="append",
        metavar="NAME=K",
        help="its nominal value is a fractile, as fu=5%% or fu=2 (default: the mean)",
    )
    formula.add_argument(
        "--v-rt-from",
        choices=["largest", "mean"],
        help="where V_rt differs between specimens (default: largest)",
    )
    formula.add_argument(
        "--signed", action="append", metavar="NAME", help="it may be zero or negative"
    )

    column = parser.add_argument_group("with predictions made elsewhere")
    column.add_argument("--predicted", metavar="COL", help="the predicted resistances")
    column.add_argument("--cov-rt", type=fraction, metavar="V", help="V_rt of the prediction")
    column.add_argument(
        "--nominal-ratio", type=float, metavar="R", help="nominal / mean prediction (default: 1)"
    )

    report = parser.add_argument_group("report")
    report.add_argument(
        "--report", type=Path, metavar="FILE.html", help="write a report with plots"
    )
    report.add_argument(
        "--resamples", type=int, metavar="N", help="of its bootstrap (default: 2000)"
    )
    report.add_argument("--seed", type=int, metavar="N", help="of its bootstrap (default: 1)")
    add_file_options(parser)


def run(args: Namespace) -> int:
    from relcalc.assess.model_factor import calibrate

    bootstrap = {k: v for k in ("resamples", "seed") if (v := getattr(args, k)) is not None}
    require(args.report or not bootstrap, "--resamples and --seed go with --report.")
    if args.report:
        require(
            args.report.suffix.lower() in (".html", ".htm") and not args.report.is_dir(),
            f"--report needs a file name that ends in .html, not {args.report}.",
        )
    args.cov = _assignments(args.cov, "--cov", "fy=0.07", fraction)
    args.nominal = _assignments(args.nominal, "--nominal", "fy=5% or fy=1.64", _fractile_factor)
    args.material_tests = _material_tests(args.material_tests)
    result = calibrate(data_file(args), **keywords(calibrate, args))
    if args.report:
        result.write_report(args.report.expanduser(), **bootstrap)
    show(result, args)
    return 0


def _assignments(
    given: list[str] | None, option: str, example: str, convert: Callable[[str], Value]
) -> dict[str, Value]:
    values = {}
    for assignment in given or []:
        name, _, text = (part.strip() for part in assignment.rpartition("="))
        require(name not in values, f"{option} names {name} twice.")
        try:
            values[name] = convert(text if name else "")
        except ValueError:
            raise InputError(f"Write {option} as in {example}, not '{assignment}'.") from None
    return values


def _fractile_factor(text: str) -> float:
    if text.endswith("%"):
        # All three methods round the 5 % fractile to 1.64.
        return 1.64 if fraction(text) == 0.05 else -NormalDist().inv_cdf(fraction(text))
    if 0 < float(text) < 0.2:
        raise ValueError("more likely a probability than a fractile factor")
    return float(text)


def _material_tests(given: list[str] | None) -> dict[str, int] | int | None:
    if given and len(given) == 1 and given[0].isdecimal():
        return int(given[0])
    return _assignments(given, "--material-tests", "fy=5", int) or None
