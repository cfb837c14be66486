"""Printing for people. Text from users' files can neither steer the terminal nor be read as Rich's markup."""

import re
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from rich.console import Console

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")  # and overrides of direction


def say(text: str = "", *, err: bool = False) -> None:
    typer.echo(_CONTROL.sub("", text), err=err)


def plain_console(*, stderr: bool = False) -> "Console":
    from collections.abc import Iterator

    from rich.console import Console, ConsoleOptions, RenderableType
    from rich.segment import Segment

    class PlainConsole(Console):
        def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterator[Segment]:
            for segment in super().render(renderable, options):
                yield segment if segment.control else segment._replace(text=_CONTROL.sub("", segment.text))

    return PlainConsole(markup=False, emoji=False, highlight=False, stderr=stderr)
