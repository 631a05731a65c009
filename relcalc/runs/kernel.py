"""A kernel of this Python, whatever kernel specifications are installed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync

from relcalc.locations import COPY_VARIABLE
from relcalc.runs import processes

# Nobody can attach a debugger to this kernel, so it is spared the import.
_START = (
    "import sys; sys.modules['debugpy'] = None; "
    "from ipykernel.kernelapp import launch_new_instance; launch_new_instance()"
)


@contextmanager
def started(scratch: Path, folder: Path, variables: dict[str, str]) -> Iterator[AsyncKernelManager]:
    """The manager of a kernel that is on its way up in `folder`, and that ends with the block."""
    start, clients = _START, []
    if COPY_VARIABLE in variables:  # a copy may import a reader's own modules, from that folder
        start = f"import sys; sys.path.append(''); {start}"
    argv = [*processes.python(start, scratch), "-f", "{connection_file}"]

    class Manager(AsyncKernelManager):
        kernel_spec = KernelSpec(argv=[*argv, "--HistoryManager.enabled=False"], language="python")

        def client(self, **options: Any) -> Any:
            clients.append(super().client(**options))
            return clients[-1]

    manager = Manager(connection_file=str(scratch / "kernel.json"))
    run_sync(manager.start_kernel)(cwd=str(folder), env=processes.environment(scratch) | variables)
    try:
        processes.register(manager.provisioner.process)  # type: ignore[union-attr]
        yield manager
    finally:
        for client in clients:
            client.stop_channels()
        if manager.has_kernel:
            run_sync(manager.shutdown_kernel)(now=True)
