"""Structural reliability: random variables and solvers that take a batch of problems at once."""

import lazy_loader

from relcalc import _moved, errors  # noqa: F401

_moved.install()

# A command that solves nothing does not wait for SciPy. The stub beside this lists the names.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
