"""`relcalc characteristic`: characteristic and design values from a file of tests."""

from argparse import ArgumentParser, Namespace

from relcalc.commands.assessment import add_shared_options, fraction, show
from relcalc.commands.file_options import add_file_options, data_file, keywords

HELP = "Characteristic and design values of a measured property, by EN 1990 D.7."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="one row per test")
    parser.add_argument("--column", required=True, metavar="COL", help="the test results")
    parser.add_argument(
        "--distribution",
        choices=["lognormal", "normal"],
        help="default: lognormal",
    )
    parser.add_argument(
        "--cov",
        type=fraction,
        metavar="V",
        help="the coefficient of variation, if known (default: from the tests, at least 0.10)",
    )
    parser.add_argument(
        "--specified", type=float, metavar="X", help="say if the characteristic value reaches X"
    )
    add_shared_options(parser)
    add_file_options(parser)


def run(args: Namespace) -> int:
    from relcalc.assess.material_values import characteristic

    show(characteristic(data_file(args), **keywords(characteristic, args)), args)
    return 0
