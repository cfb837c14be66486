"""What Windows lacks stays in infra/system.py. Python's type stubs say what that is, so no list of ours can lag."""

import ast
import functools
import re
from importlib.resources import files
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
GUARDED = ROOT / "backend/steadyhead/infra/system.py"
STUBS = Path(str(files("mypy"))) / "typeshed" / "stdlib"

# These exist on Windows too, but there they do nothing, or refuse, or do something else.
POSIX_ARGUMENTS = {"preexec_fn", "start_new_session", "pass_fds", "process_group", "extra_groups", "dir_fd"}
POSIX_ATTRIBUTES = {"add_signal_handler"}
POSIX_FUNCTIONS = {"os.kill"}
POSIX_TEXT = re.compile(r"^(/(tmp|proc|dev|etc|bin)(/|$)|fork(server)?$)")


def _holds(test, platform):
    sys = type("sys", (), {"platform": platform, "version_info": (3, 11)})
    return eval(compile(ast.Expression(test), "stub", "eval"), {"sys": sys})


def _names(statements, platform):
    for node in statements:
        if isinstance(node, ast.If):
            yield from _names(node.body if _holds(node.test, platform) else node.orelse, platform)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.AnnAssign | ast.Assign):
            yield ast.unparse(node.target if isinstance(node, ast.AnnAssign) else node.targets[0])
        elif isinstance(node, ast.ImportFrom):
            yield from (alias.asname for alias in node.names if alias.asname == alias.name)


@functools.cache
def missing_on_windows(module):
    for stub in (STUBS / f"{module}.pyi", STUBS / module / "__init__.pyi"):
        if stub.is_file():
            statements = ast.parse(stub.read_text("utf-8")).body
            return set(_names(statements, "linux")) - set(_names(statements, "win32"))
    return set()


def posix_uses(source):
    nodes = list(ast.walk(ast.parse(source)))
    modules = {a.asname or a.name: a.name for node in nodes if isinstance(node, ast.Import) for a in node.names}
    for node in nodes:
        used = []
        if isinstance(node, ast.ImportFrom):
            used = [(node.module or "", alias.name) for alias in node.names]
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in modules:
            used = [(modules[node.value.id], node.attr)]
        for module, name in used:
            if name in missing_on_windows(module) or f"{module}.{name}" in POSIX_FUNCTIONS:
                yield f"{node.lineno}: {module}.{name}"
        if (
            (isinstance(node, ast.Attribute) and node.attr in POSIX_ATTRIBUTES)
            or (isinstance(node, ast.keyword) and node.arg in POSIX_ARGUMENTS)
            or (isinstance(node, ast.Constant) and isinstance(node.value, str) and POSIX_TEXT.match(node.value))
        ):
            yield f"{node.lineno}: {ast.unparse(node)}"


def test_posix_only_calls_stay_in_the_guarded_module():
    sources = [*(ROOT / "backend").rglob("*.py"), *(ROOT / "alembic").rglob("*.py"), ROOT / "hatch_build.py"]
    found = {path: list(posix_uses(path.read_text("utf-8"))) for path in sources}

    assert found.pop(GUARDED)
    assert {path: uses for path, uses in found.items() if uses} == {}


@pytest.mark.parametrize(
    "source",
    [
        "import os; os.fork()",
        "import os as system; system.O_NOFOLLOW",
        "from signal import SIGKILL",
        "import fcntl; fcntl.flock(0, 0)",
        "import resource; resource.RLIMIT_AS",
        "import socket; socket.AF_UNIX",
        "import time; time.tzset()",
        "run(command, start_new_session=True)",
        "get_context('fork')",
        "open('/tmp/model.inp')",
    ],
)
def test_each_kind_of_use_is_found(source):
    assert list(posix_uses(source))
