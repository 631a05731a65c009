"""Putting a finished set of files into a folder that may hold earlier output and a user's files.

A hidden list records what relcalc wrote there. Nothing else is ever replaced or removed.
"""

import hashlib
import json
import os
import shutil
import signal
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from relcalc.errors import POLITE_KILLS, InputError, report, require
from relcalc.files import sha256, write_whole

FILE_LIST = ".relcalc-files.json"
_LOCK = ".relcalc.lock"


@contextmanager
def claimed(folder: Path, owner: str, names: Iterable[str]) -> Iterator[None]:
    """Keep other runs out of a folder in which `owner` can write `names`; leave no trace."""
    check_folder(folder, owner, names)
    made = [path for path in [folder, *folder.parents] if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another relcalc is writing to {folder}. Let it end, or choose another folder."
        ) from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows cannot remove it yet, and does so on release
            (folder / _LOCK).unlink()
        lock.release()
        with suppress(OSError):
            for path in made:
                path.rmdir()


def check_folder(folder: Path, owner: str, names: Iterable[str]) -> dict[str, str]:
    """Refuse a folder where `owner` cannot write `names`; return its earlier files' checksums."""
    existing = next(path for path in [folder, *folder.absolute().parents] if path.exists())
    require(existing.is_dir(), f"{existing} is a file, not a folder.")
    require(os.access(existing, os.W_OK), f"{existing} cannot be written to.")
    record = _read_list(folder)
    require(
        record.get("owner", owner) == owner,
        f"{folder} holds the output of 'relcalc {record.get('owner')}'. Choose another folder.",
    )
    written = record.get("files", {})
    for name in names:
        require(
            name in written or not os.path.lexists(folder / name),
            f"{folder / name} was not written by relcalc and would be lost. "
            "Move it, or choose another folder.",
        )
    return written


def is_complete(folder: Path, key: str) -> bool:
    """Whether `folder` holds, unchanged, all that was published there under `key`."""
    record = _read_list(folder)
    return record.get("key") == key and all(
        _is_unchanged(folder / name, checksum) for name, checksum in record["files"].items()
    )


def published_names(folder: Path) -> list[str]:
    """The files that relcalc wrote in `folder`."""
    return list(_read_list(folder).get("files", {}))


def publish(files: Mapping[str, bytes], folder: Path, owner: str, key: str = "") -> None:
    """Replace `owner`'s earlier output in `folder` by `files`, wholly or not at all."""
    checksums = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    replaced = [n for n in files if not _is_unchanged(folder / n, checksums[n])]
    earlier = check_folder(folder, owner, replaced)
    edited = {
        name: _spare_name(folder / name)
        for name in replaced
        if (folder / name).exists() and not _is_unchanged(folder / name, earlier[name])
    }
    # An outdated file that the user has edited since is theirs now.
    outdated = [n for n in earlier if n not in files and _is_unchanged(folder / n, earlier[n])]
    folder.mkdir(parents=True, exist_ok=True)
    # Not a TemporaryDirectory: on Windows, files moved out of one stay private to their owner.
    partial = folder / f".relcalc-partial-{uuid.uuid4().hex[:8]}"
    new, old = partial / "new", partial / "old"
    try:
        for name, content in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(content)
        leaving = [name for name in [*files, *outdated] if (folder / name).exists()]
        moves = [(folder / name, edited.get(name, old / name)) for name in leaving]
        moves += [(new / name, folder / name) for name in files]
        with _uninterrupted():
            # Claim the new names first, so that even a power cut cannot make them look foreign.
            _write_list(folder, owner, {**checksums, **earlier}, key="")
            _move_all(moves)
            _write_list(folder, owner, checksums, key)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    for name, spare in edited.items():
        report(f"{folder / name} had been edited; that copy is now {spare.name}.")
    for name in outdated:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):
                (folder / parent).rmdir()


def recording(folder: Path, owner: str) -> Callable[[], None]:
    """For files that another program is about to write: a function that then lists them."""

    def checksums() -> dict[str, str]:
        paths = [
            path for path in folder.rglob("*") if path.is_file() and path.name[:8] != ".relcalc"
        ]
        return {path.relative_to(folder).as_posix(): sha256(path) for path in sorted(paths)}

    listed = set(published_names(folder))
    foreign = {name: checksum for name, checksum in checksums().items() if name not in listed}
    return lambda: _write_list(
        folder,
        owner,
        {name: x for name, x in checksums().items() if foreign.get(name) != x},
        key="",
    )


def _spare_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited{n if n > 1 else ''}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            os.replace(target, source)
        raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill until the block has ended."""
    held: list[int] = []
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [signal.SIGINT, *POLITE_KILLS] if on_main_thread else []
    handlers = {n: signal.signal(n, lambda number, _: held.append(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])


def _is_unchanged(path: Path, checksum: str) -> bool:
    return path.is_file() and sha256(path) == checksum


def _read_list(folder: Path) -> dict:
    path = folder / FILE_LIST
    if not path.is_file():
        return {}
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        names = [Path(name) for name in record["files"].keys()]  # noqa: SIM118 (must be a mapping)
        if record["format"] == 1 and not any(n.anchor or ".." in n.parts for n in names):
            return record
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise InputError(f"{path} is damaged or from a later relcalc. Choose another folder.")


def _write_list(folder: Path, owner: str, files: Mapping[str, str], key: str) -> None:
    record = {"format": 1, "owner": owner, "key": key, "files": files}
    write_whole(folder / FILE_LIST, json.dumps(record, indent=1))
