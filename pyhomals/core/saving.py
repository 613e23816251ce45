"""Writes files: all of them or none, and never over the input."""

import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from secrets import token_hex

from pyhomals.core.errors import PyhomalsError


def check_targets(targets: Iterable[Path], *sources: Path) -> None:
    """Refuse, before any work is done, what can be seen to go wrong."""
    for target in targets:
        if target.exists() and any(each.exists() and target.samefile(each) for each in sources):
            raise PyhomalsError(
                f"{target} is the input file, and is not written over. Choose another place."
            )
        if any(
            each.is_dir() and target.resolve().is_relative_to(each.resolve()) for each in sources
        ):
            raise PyhomalsError(f"{target} is inside the input folder. Choose another place.")
        if target.exists() and not target.is_file():
            raise PyhomalsError(f"{target} exists and is not a file. Choose another place.")
        if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
            raise PyhomalsError(
                f"{target} is read-only, and is not replaced. Choose another place."
            )
        nearest = next(folder for folder in target.absolute().parents if folder.exists())
        if not nearest.is_dir():
            raise PyhomalsError(f"Cannot write {target}: {nearest} is not a folder.")


def write_all(files: Mapping[Path, bytes | Iterable[bytes]]) -> None:
    """Each is written beside its place and then moved there. A failure undoes every step."""
    undo: list[Callable[[], object]] = []
    with ExitStack() as cleanup:
        try:
            staged = {}
            for target, content in files.items():
                place = target.resolve()
                for folder in reversed([each for each in place.parents if not each.exists()]):
                    folder.mkdir()
                    undo.append(folder.rmdir)
                # Made in the folder itself, a file gets the permissions that are usual there.
                new, old = (place.with_name(f".pyhomals-{token_hex(8)}") for _ in range(2))
                for remove in (partial(each.unlink, missing_ok=True) for each in (new, old)):
                    cleanup.callback(_quietly, remove)
                    undo.append(remove)
                with new.open("xb") as file:
                    file.writelines([content] if isinstance(content, bytes) else content)
                staged[target] = place, new, old
            for target in files:
                place, new, old = staged[target]
                if place.exists():
                    shutil.copy2(place, old)
                    shutil.copymode(place, new)
                    undo.append(partial(os.replace, old, place))
                else:
                    undo.append(place.unlink)
                os.replace(new, place)
        except BaseException as error:
            for step in reversed(undo):
                _quietly(step)
            if isinstance(error, OSError):
                raise PyhomalsError(
                    f"Cannot write {target}: {error.strerror}. Nothing was written."
                ) from error
            raise


def _quietly(step: Callable[[], object]) -> None:
    with suppress(OSError):
        step()
