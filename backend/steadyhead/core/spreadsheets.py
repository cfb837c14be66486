"""Users' text, made safe to open in a spreadsheet."""

import re


def as_text(name: str) -> str:
    """No part of it may start a formula, even where a spreadsheet splits the line at semicolons or tabs."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", name)
