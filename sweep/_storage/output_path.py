"""Whether an output can be written where the user wants it."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from sweep._errors import InputError
from sweep._machine import size_text
from sweep._storage.readers import check_replaceable
from sweep._storage.workspace import UNFINISHED, Workspace
from sweep._storage.zarr_draft import METADATA

OVERWRITE = "Add --overwrite (overwrite=True) to replace it, or choose another output."


def absolute(path: object) -> Path:
    """With links followed, so that the work lies beside the real file and one output has one lock."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"{path!r} is not a path. Give one that ends in .nc or .zarr.")
    if "://" in str(path):
        raise InputError(f"'{path}' is a URL. Give a path on this machine's file system.")
    return Path(os.path.realpath(os.path.expanduser(path)))


def checked(path: object) -> Path:
    """The output's real path, if a result could be there."""
    output = absolute(path)
    suffix = output.suffix.lower()
    if suffix not in (".nc", ".zarr"):
        raise InputError(f"The output '{path}' must end in .nc (netCDF4) or .zarr.")
    if len(os.fsencode(output.name + UNFINISHED)) > 255:
        raise InputError(f"The name of the output '{path}' is too long. Shorten it.")
    if not os.path.isdir(output.parent):
        raise InputError(f"The output's folder '{output.parent}' does not exist. Make it, or choose another.")
    if not os.access(output.parent, os.X_OK):
        raise InputError(f"There is no permission to use '{output.parent}'. Choose another output.")
    # Not even --overwrite deletes a folder that may hold the user's own files.
    if output.is_dir():
        store = any((output / name).is_file() for name in (METADATA, ".zgroup"))
        if suffix == ".nc" or not (store or vacant(output)):
            raise InputError(f"The output '{output}' is a folder of other files. Choose another name.")
    elif output.exists() and (suffix == ".zarr" or not output.is_file()):
        raise InputError(f"Something that is not a result is at '{output}'. Move it, or choose another name.")
    return output


def vacant(output: Path) -> bool:
    """Whether nothing would be lost. An empty file or folder is how some programs reserve a name."""
    if output.is_dir():
        return not any(output.iterdir())
    return not output.exists() or output.stat().st_size == 0


def check_writable(output: Path) -> None:
    _check_permission(output.parent)
    _check_permission(output)
    check_workspace(Workspace(output))
    if os.name == "nt":
        check_replaceable(output)


def check_workspace(workspace: Workspace) -> None:
    _check_permission(workspace.folder)
    if workspace.folder.exists() and not workspace.folder.is_dir():
        raise InputError(f"'{workspace.folder}' is in the way of the run's working folder. Move it.")
    workspace.unfinished_run()  # It refuses the work of a newer release.


def _check_permission(path: Path) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"There is no permission to write to '{path}'. Choose another output.")


def check_space(output: Path, needed: int) -> None:
    free = shutil.disk_usage(output.parent).free
    if needed > free:
        raise InputError(
            f"'{output}' needs {size_text(needed)} more of disk, and {size_text(free)} is free. Ask for "
            "fewer points or outputs, reduce as the sweep runs (over=, [reduce]), or write to another disk."
        )
