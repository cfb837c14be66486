# Sourced by start and test: finds or installs uv, then installs the locked dependencies into .venv.

ROOT="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"
TOOLS="$ROOT/.tools"
UV_WANTED="uv>=0.8,<1"

fail() {
    printf 'Error: %s\n' "$*" >&2
    exit 1
}

# Prints the path of a Python from 3.11 up to 3.$1.
find_python() {
    local name
    for name in python3 python python3.13 python3.12 python3.11; do
        "$name" -c "import sys; assert (3, 11) <= sys.version_info[:2] <= (3, $1); print(sys.executable)" 2>/dev/null &&
            return
    done
    return 1
}

find_uv() {
    local candidate
    for candidate in "$TOOLS/bin/uv" uv; do
        # Older versions may not read the lock file.
        if [[ "$("$candidate" --version 2>/dev/null)" =~ ^uv\ (0\.([89]|[1-9][0-9])|[1-9]) ]]; then
            UV="$candidate"
            return
        fi
    done
    return 1
}

install_uv() {
    local python
    python="$(find_python 99)" || fail "Steadyhead needs Python 3.11 or newer, and none is on the PATH."
    echo "Installing uv into $TOOLS (once)..." >&2
    local -x PIP_USER=0 PIP_REQUIRE_VIRTUALENV=0 PIP_ROOT_USER_ACTION=ignore PIP_DISABLE_PIP_VERSION_CHECK=1
    if "$python" -m pip --version >/dev/null 2>&1; then
        "$python" -m pip install --quiet --upgrade --target "$TOOLS" "$UV_WANTED"
    else
        "$python" "$ROOT/scripts/fetch_uv.py" "$TOOLS" "$UV_WANTED"
    fi
}

# Arguments go to `uv sync`. Afterwards, .venv's programs are first on the PATH.
set_up_python() {
    if ! find_uv; then
        { install_uv && find_uv; } ||
            fail "uv could not be installed. Check the connection to PyPI, or install uv yourself: https://docs.astral.sh/uv/"
    fi
    unset VIRTUAL_ENV
    export UV_PROJECT_ENVIRONMENT="$ROOT/.venv"
    if [[ ! -d "$UV_PROJECT_ENVIRONMENT" ]]; then
        echo "Installing the dependencies (once)..." >&2
        # If the machine's Python is too new, uv downloads one that pyproject.toml allows.
        local python
        if [[ -z "${UV_PYTHON:-}" ]] && python="$(find_python 13)"; then
            set -- --python "$python" "$@"
        fi
    fi
    "$UV" sync --quiet --project "$ROOT" --frozen --inexact "$@" ||
        fail "The dependencies could not be installed. They need PyPI, and a Python from 3.11 to 3.13."
    export PATH="$ROOT/.venv/bin:$ROOT/.venv/Scripts:$PATH:$TOOLS/bin"
}
