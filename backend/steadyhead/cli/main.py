"""The `steadyhead` command. Each subcommand imports its engine only when it runs."""

import os
import sys
from typing import Annotated

import typer

from steadyhead.cli import (
    backup,
    control,
    districts,
    evaluate,
    inspect,
    recommend,
    reset_password,
    schedule,
    serve,
    sites,
    supply,
)
from steadyhead.cli.terminal import say
from steadyhead.core.errors import SteadyheadError

BAD_INPUT = 2

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    serve,
    backup,
    recommend,
    schedule,
    evaluate,
    inspect,
    control,
    districts,
    sites,
    supply,
    reset_password,
):
    command.register(app)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"steadyhead {version('steadyhead')}")
        raise typer.Exit


@app.callback()
def _steadyhead(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Pressure management for water utilities: from goals to valve settings, checked in EPANET."""


def main() -> None:
    # Our matrices are small: extra BLAS threads only spin, and take the core that another job needs.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    try:
        app(prog_name="steadyhead")
    except SteadyheadError as error:
        say(f"Error: {error}", err=True)
        sys.exit(BAD_INPUT)
