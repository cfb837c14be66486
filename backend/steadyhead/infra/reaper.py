"""Kills a process's children when that process dies, however it dies.

A child that is stuck in C code cannot notice that its parent has gone. So one small process is told of every child
through a pipe, and kills those that are left when the pipe closes.
"""

import contextlib
import json
import shutil
import subprocess
import sys
import threading

import psutil

from steadyhead.infra import system

_lock = threading.Lock()
_watched: dict[int, str] = {}  # each child's scratch folder, by pid
_reaper: subprocess.Popen[bytes] | None = None


def kill_tree(pid: int) -> None:
    """Kill a child that was started in its own process group, and all of its descendants."""
    family = []
    with contextlib.suppress(psutil.Error):
        child = psutil.Process(pid)
        family = [child, *child.children(recursive=True)]
    system.kill_process_group(pid)
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()


def watch(pid: int, scratch_folder: str) -> None:
    with _lock:
        _watched[pid] = scratch_folder
        _report()


def forget(pid: int) -> None:
    with _lock:
        del _watched[pid]
        _report()


def _report() -> None:
    global _reaper
    if _reaper is None or _reaper.poll() is not None:
        command = [sys.executable, "-P", "-m", __name__]
        _reaper = subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, **system.own_process_group())
    assert _reaper.stdin is not None
    with contextlib.suppress(OSError):
        _reaper.stdin.write(json.dumps(_watched).encode() + b"\n")


def _reap() -> None:
    system.on_stop_signal(lambda: None)  # it has to outlast its parent
    children: dict[str, str] = {}
    for line in sys.stdin:
        children = json.loads(line)
    for pid, scratch_folder in children.items():
        kill_tree(int(pid))
        shutil.rmtree(scratch_folder, ignore_errors=True)


if __name__ == "__main__":
    _reap()
