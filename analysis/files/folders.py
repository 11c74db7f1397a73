"""Checks on a folder that a user named for output."""

import os
from pathlib import Path

from analysis import resources
from analysis.errors import InputError


def check_writable(folder: Path) -> None:
    """Refuse, before any long work, a folder that cannot be made or lies in the project's files."""
    try:
        resolved = folder.resolve()
        nearest = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
        usable = nearest.is_dir()
        resolved.exists()  # raises on a name that is too long
    except (OSError, RuntimeError) as error:
        raise InputError(f"Cannot use {folder}: {error}. Give --out another folder.") from None
    for own in (resources.PACKAGE, resources.book_dir(), resources.data_dir()):
        if resolved.is_relative_to(own.resolve()):
            raise InputError(f"{folder} is among the book's own files. Give --out another folder.")
    if not usable:
        raise InputError(f"{nearest} exists and is not a folder. Give --out a folder.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"You may not write in {nearest}. Give --out another folder.")


def holds_files(folder: Path) -> bool:
    """Whether `folder` exists and is not empty."""
    return folder.is_dir() and any(folder.iterdir())
