"""What an import has to tell the operator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

NAMES_SHOWN = 5


@dataclass(frozen=True)
class Finding:
    level: Literal["warning", "note"]
    message: str
    line: int | None = None  # in the user's own file


def some_of(names: Sequence[str]) -> str:
    """The first few names, as part of a sentence."""
    if len(names) > NAMES_SHOWN:
        return f"{', '.join(names[:NAMES_SHOWN])} and {len(names) - NAMES_SHOWN:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
