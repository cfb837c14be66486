"""The options of `backup` and `restore`. What they do is imported only when they run."""

from pathlib import Path
from typing import Annotated

import typer

DataFolder = Annotated[
    Path | None,
    typer.Option(
        envvar="STEADYHEAD_DATA",
        metavar="DIR",
        help="The data folder, as for serve. If STEADYHEAD_DATABASE_URL is set, it holds only the secret key.",
    ),
]


def register(app: typer.Typer) -> None:
    app.command()(backup)
    app.command()(restore)


def backup(
    file: Annotated[Path, typer.Argument(help="The zip file to write, or a folder for one named by the time.")],
    data: DataFolder = None,
    with_key: Annotated[
        bool, typer.Option("--with-key", help="Include the secret key, which opens the stored passwords.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")] = False,
) -> None:
    """Write everything that is stored to one file. The service may be running."""
    from steadyhead.cli.backup_run import back_up

    back_up(file.expanduser(), data, with_key, overwrite)


def restore(
    file: Annotated[Path, typer.Argument(help="A file that backup wrote.")],
    data: DataFolder = None,
    replace: Annotated[bool, typer.Option("--replace", help="Delete the data that the store holds now.")] = False,
    check: Annotated[bool, typer.Option("--check", help="Only check that the file is whole.")] = False,
) -> None:
    """Put a backup into a store, all of it or nothing. The service must be stopped."""
    from steadyhead.cli.backup_run import check_file, restore_file

    if check:
        check_file(file.expanduser())
    else:
        restore_file(file.expanduser(), data, replace)
