"""The child's side: import the modules named on the command line, then answer calls until the parent hangs up."""

import contextlib
import gc
import importlib
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from typing import IO

import psutil

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra import system
from steadyhead.infra.isolation import wire

Send = Callable[[wire.Kind, object], None]


def _take_over_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the pipes for ourselves, so that a C library that prints cannot garble a message."""
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return calls, answers


def _portable(error: Exception) -> Exception:
    """The error in a form that survives pickling. A bug takes its traceback along."""
    details = "In the child process:\n" + "".join(traceback.format_exception(error))
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
        if str(copy) != str(error):
            raise ValueError("The constructor changed the message")
    except Exception:
        if not isinstance(error, SteadyheadError):
            return RuntimeError(details)
        copy = next(kind for kind in type(error).__mro__ if kind.__module__ == SteadyheadError.__module__)(str(error))
    if not isinstance(error, SteadyheadError):
        copy.add_note(details)
    return copy


def _answer(call: wire.Incoming, send: Send) -> None:
    try:
        function, arguments, wants_progress = wire.unpack(call)
        keywords = {"progress": lambda value: send("progress", value)} if wants_progress else {}
        send("result", function(*arguments, **keywords))
    except MemoryError:
        send("error", SteadyheadError("The server ran out of memory during the calculation."))
    except Exception as error:
        send("error", _portable(error))


def _answer_in_copy(call: wire.Incoming, send: Send) -> None:
    """The copy has our imports for nothing, and takes all that the call changed or allocated away with it."""

    def work() -> None:
        with contextlib.suppress(BrokenPipeError):
            send("pid", os.getpid())
            _answer(call, send)
        for helper in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                helper.kill()

    if status := system.run_in_copy(work):
        os._exit(status % 256)
    send("gone", None)


def _import(modules: list[str]) -> None:
    if missing := [module for module in modules if module not in sys.modules]:
        gc.disable()  # imports make much that stays, and little garbage
        for module in missing:
            with contextlib.suppress(Exception):  # the call that needs the module will report its fault
                importlib.import_module(module)
        gc.enable()


def _serve() -> None:
    calls, answers = _take_over_standard_streams()
    sending = threading.Lock()

    def send(kind: wire.Kind, value: object) -> None:
        message = wire.pack((kind, value))
        with sending:
            answers.writelines(message)
            answers.flush()

    answer = _answer_in_copy if wire.IN_COPIES in sys.argv else _answer
    _import([module for module in sys.argv[1:] if module != wire.IN_COPIES])
    gc.freeze()
    with contextlib.suppress(BrokenPipeError):
        while (module := wire.read(calls)) is not None and (call := wire.read(calls)) is not None:
            _import([wire.unpack(module)])
            answer(call, send)
            del call  # it may hold a whole upload


if __name__ == "__main__":
    _serve()
