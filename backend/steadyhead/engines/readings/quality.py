"""What a historian's quality column says about a reading."""

import re
from collections.abc import Sequence

_GOOD = re.compile(r"good.*|ok|valid|normal|gut|true|pass(?:ed)?|verified|approved|raw|provisional")
_BAD = re.compile(
    r"bad.*|uncertain.*|invalid|suspect|questionable|poor|stale|missing|false|rejected|no ?data|offline|schlecht"
    r"|ungültig|.*(?:fail|fault|error|timeout).*"
)
_OPC_GOOD = range(192, 220)


def are_quality_marks(cells: Sequence[str]) -> bool:
    """Some must be good: a column of nothing but faults is more likely a dead logger's."""
    verdicts = judge_qualities(cells)
    return True in verdicts and None not in verdicts and not {cell.lower() for cell in cells} <= {"true", "false"}


def judge_qualities(marks: Sequence[str]) -> list[bool | None]:
    """For each of a column's different marks, whether it is good; None if we cannot tell.

    Zero is bad in OPC Classic and good nearly everywhere else, so numbers count only where OPC's 192 is among them.
    """
    codes = [int(found[1]) if (found := re.fullmatch(r"(\d{1,10})(?:\.0)?", mark)) else None for mark in marks]
    verdicts: list[bool | None] = []
    for mark, code in zip(marks, codes, strict=True):
        if code is not None:
            verdicts.append(code in _OPC_GOOD if _OPC_GOOD[0] in codes else None)
        elif not mark or _GOOD.fullmatch(mark.lower()):
            verdicts.append(True)
        else:
            verdicts.append(False if _BAD.fullmatch(mark.lower()) else None)
    return verdicts
