"""The files that a command writes: refused before the work starts, and written only when all are ready."""

import errno
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from steadyhead.core.errors import InputError


def check_writable(outputs: Mapping[str, Path], inputs: Sequence[Path]) -> None:
    """`outputs` are by flag."""
    taken = dict.fromkeys(inputs, "a file that the command reads")
    for flag, path in outputs.items():
        try:
            for other, use in taken.items():
                if _real(path) == _real(other) or (path.exists() and other.exists() and path.samefile(other)):
                    raise InputError(f"{flag}: {path} is {use}. Choose another name.")
            if path.is_dir():
                raise InputError(f"{flag}: {path} is a folder. Name a file.")
            if path.exists() and not os.access(path, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            if not _is_device(path):
                tempfile.TemporaryFile(dir=_real(path).parent).close()
        except OSError as error:
            raise InputError(f"{flag}: {path} cannot be written: {error.strerror}.") from error
        taken[path] = f"also the file of {flag}"


def write_all(files: Mapping[Path, bytes]) -> None:
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            if not _is_device(path):
                drafts[path] = _real(path).with_name(f".steadyhead-{os.getpid()}-{len(drafts)}")
            drafts.get(path, path).write_bytes(content)
        for path, draft in drafts.items():
            draft.replace(_real(path))
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _is_device(path: Path) -> bool:
    """Such as /dev/null or a pipe, which is written to and must never be replaced."""
    return path.exists() and not path.is_file()
