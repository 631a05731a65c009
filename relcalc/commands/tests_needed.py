"""`relcalc tests-needed`: Kang's inverse analysis, with its working."""

from argparse import ArgumentParser, Namespace

from relcalc.commands.assessment import fraction, show
from relcalc.commands.file_options import FILE_OPTIONS, add_file_options, data_file, keywords
from relcalc.errors import require

HELP = "How many yield tests a capacity factor needs, and what factor the tests in hand support."


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Example: relcalc tests-needed --member circular_long --v-fy 0.07 --in-hand 4"
    number = {"type": float, "metavar": "X"}
    scatter = {"type": fraction, "metavar": "V"}
    groups: dict[str, dict[str, dict]] = {
        "the question": {
            "--phi": {**number, "help": "the capacity factor on steel (0.9)"},
            "--json": {"action": "store_true", "help": "print the answer and its working as JSON"},
        },
        "the steel": {
            "file": {"nargs": "?", "metavar": "FILE", "help": "yield tests, one to a row"},
            "--column": {"metavar": "COL", "help": "the file's column of yield strengths"},
            "--v-fy --cov-fy": {**scatter, "help": "their coefficient of variation, such as 0.07"},
            "--in-hand": {"type": int, "metavar": "N", "help": "the number of tests, if no file"},
            "--nominal-strength --specified": {
                **number,
                "help": "the grade's strength, in the file's unit",
            },
            "--nominal": {
                "choices": ["fractile", "fixed"],
                "help": "or else the 5 %% fractile at V_fy, or that at V_fy = 0.10 "
                "(default: fixed with --member, otherwise fractile)",
            },
        },
        "the member: a type, or b, V_delta and V_rt": {
            "--member": {
                "metavar": "TYPE",
                "help": "compact, not_compact or non_compact (I beams), hollow, rectangular_stub, "
                "rectangular_long, circular_stub, circular_long (filled tubes), composite_beam. "
                "Only filled tubes have measured b and V_delta; give your own for the others",
            },
            "--standard": {"help": "the type's tolerances: EN, JIS, ASTM, ASNZS (default) or GB"},
            "--filled": {
                "choices": ["form_factor", "plain", "all_tests"],
                "help": "for a filled tube: with AS 4100's form factor (default) or without, on "
                "the tests below their Euler load; or without it on all tests (default with --b)",
            },
            "--phi-concrete": {**number, "help": "the factor on concrete (column 0.6, slab 0.8)"},
            "--b": {**number, "help": "mean of measured over predicted; replaces a type's own"},
            "--v-delta --cov-delta": {**scatter, "help": "coefficient of variation of that ratio"},
            "--member-tests": {"type": int, "metavar": "N", "help": "tests behind both (infinite)"},
            "--v-rt --cov-rt": {
                **scatter,
                "help": "scatter of the resistance from all variables EXCEPT the yield strength, "
                "to which it is taken as proportional",
            },
        },
        "the method": {
            "--beta": {**number, "help": "the target reliability index (3.8)"},
            "--alpha-r": {**number, "help": "the resistance's share of it (0.8)"},
            "--rule": {
                "choices": ["student", "tolerance"],
                "help": "the fractile factor: Kang's Eq. 15 (default), or at 75 %% confidence. "
                "composite_beam has defaults of its own (tolerance, --nominal fractile, --plates "
                "common) until an option of the method, --nominal or --b is given",
            },
            "--plates": {
                "choices": ["independent", "common"],
                "help": "the yield strengths of the flanges and the web of a type with an I "
                "section: independent (default), or common, which is more cautious",
            },
            "--perturbation": {
                "choices": ["one_sigma", "derivative"],
                "help": "how each variable of a type enters V_rt: by a step of one standard "
                "deviation to its unfavourable side (default), or by its derivative",
            },
        },
    }
    for title, options in groups.items():
        group = parser.add_argument_group(title)
        for flags, settings in options.items():
            group.add_argument(*flags.split(), **settings)
    add_file_options(parser)


def run(args: Namespace) -> int:
    from relcalc.assess.material_tests import tests_needed

    for name in FILE_OPTIONS:
        require(args.file or not getattr(args, name), f"--{name.replace('_', '-')} needs a file.")
    tests = None if args.file is None else data_file(args)
    show(tests_needed(tests, **keywords(tests_needed, args)), args)
    return 0
