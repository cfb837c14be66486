"""The `serve` command's options. The service itself is imported only when it runs, to keep other commands quick."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(serve)


def serve(
    data: Annotated[
        Path | None,
        typer.Option(
            envvar="STEADYHEAD_DATA",
            metavar="DIR",
            help="The folder that holds the database. By default, one among your user's application data.",
        ),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes any free one.")] = 8000,
    host: Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 admits other machines.")] = "127.0.0.1",
    example: Annotated[bool, typer.Option("--example", help="Load the simulated example district, once.")] = False,
) -> None:
    """Run the web application, with its database and its workers, until Ctrl-C."""
    from steadyhead.cli.service import run_service

    run_service(data, host, port, example)
