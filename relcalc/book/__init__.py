"""What a chapter's notebook uses: its parameters, figures, tables and claims ledger."""

import lazy_loader

# The commands read the catalogue without waiting for pandas. The stub beside this lists the names.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
