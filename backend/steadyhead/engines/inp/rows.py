"""One line of a model, split into fields."""

import re
from dataclasses import dataclass

# A no-break space or an invisible mark is part of a field only when it stands inside it.
_FIELD = re.compile(r'"[^"]*"?|[^\s\ufeff\u200b](?:[^ \t]*[^\s\ufeff\u200b])?')
_WORD = re.compile(r"[^\s\ufeff\u200b]+")


@dataclass(slots=True)
class Row:
    line: int  # in the user's file, from 1
    fields: list[str]
    comment: str = ""


def field_spans(line: str) -> list[tuple[int, int]]:
    """Where each field stands in the line, quotes included."""
    content = line.partition(";")[0]
    inner = content.strip()
    # Text pasted from a web page can have no-break spaces as its only separators.
    pattern = _FIELD if " " in inner or "\t" in inner else _WORD
    return [found.span() for found in pattern.finditer(content)]


def split_fields(content: str) -> list[str]:
    if content.isascii() and '"' not in content:
        return content.split()
    fields = [content[start:end] for start, end in field_spans(content)]
    return [field.strip('"') if field.startswith('"') else field for field in fields]


def keyword(field: str, *words: str) -> str | None:
    """The first of the words that the field begins with, in any case: this is how EPANET matches keywords."""
    upper = field.upper()
    return next((word for word in words if upper.startswith(word)), None)
