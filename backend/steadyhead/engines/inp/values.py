"""Numbers and times as people write them."""

import re
from collections.abc import Container, Sequence
from typing import Literal

from steadyhead.engines.inp.review import RowError, shortened
from steadyhead.engines.inp.rows import Row, keyword

LARGEST_NUMBER = 1e30
LONGEST_TIME_S = 2**31 - 1  # the toolkit's clock has 32 bits on Windows
MAX_ID_LENGTH = 31

Sign = Literal["any", "positive", "not negative"]

_MINUS_SIGNS = dict.fromkeys(map(ord, "−–‒‐‑－"), "-")
_GROUPED = re.compile(r"[-+]?[\d.]*(?:[,'’\s][\d.]+)+(?:[eE][-+]?\d+)?")
_TIME = re.compile(r"(\d{1,10}(?:\.\d{0,20})?|\.\d{1,20})(?::(\d{1,4}))?(?::(\d{1,4}(?:\.\d{0,9})?))? ?([A-Z.]*)", re.A)
_UNIT_SECONDS = {"SEC": 1, "MIN": 60, "HOU": 3600, "DAY": 86400}
_SHORT_UNITS = {"S": "SEC", "H": "HOU", "HR": "HOU", "HRS": "HOU", "D": "DAY"}


def number(row: Row, index: int, what: str, sign: Sign = "any") -> float:
    """The field's value. The field is rewritten if EPANET would misread it as it stands."""
    if index >= len(row.fields):
        raise RowError(f"the {what} is missing.")
    written = row.fields[index]
    text = written if written.isascii() else written.translate(_MINUS_SIGNS)
    try:
        value = float(text)
    except ValueError:
        raise RowError(_not_a_number(written, what)) from None
    if not -LARGEST_NUMBER <= value <= LARGEST_NUMBER or "_" in text:
        raise RowError(_not_a_number(written, what))
    if value <= 0 and sign != "any" and (value < 0 or sign == "positive"):
        need = "must be above zero" if sign == "positive" else "cannot be negative"
        raise RowError(f"the {what} is {shortened(written)}, but it {need}.")
    if not written.isascii() or len(written) > 24:
        row.fields[index] = repr(value)
    return value


def is_number(field: str) -> bool:
    try:
        number(Row(0, [field]), 0, "")
    except RowError:
        return False
    return True


def _not_a_number(written: str, what: str) -> str:
    message = f'the {what} "{shortened(written)}" is not a usable number.'
    if len(written) < 40 and _GROUPED.fullmatch(written):
        return f"{message} Write decimals with a point, and no separator between thousands."
    return message


def read_time(fields: Sequence[str]) -> tuple[int, list[str]]:
    """A time and its unit or AM/PM: the seconds, and fields that EPANET reads as that time."""
    written = " ".join(fields)
    problem = RowError(f'"{shortened(written)}" is not a time. Write it like 6:30, 6.5, 90 MIN or 6:30 PM.')
    if not (found := _TIME.fullmatch(written.upper())):
        raise problem
    hours = float(found[1]) + float(found[2] or 0) / 60 + float(found[3] or 0) / 3600
    word = found[4].replace(".", "")
    unit = keyword(_SHORT_UNITS.get(word, word), *_UNIT_SECONDS)
    if word == "PM" and hours < 24:
        hours = hours % 12 + 12
    elif word == "AM" and hours < 13:
        hours %= 12
    elif unit and (found[2] is None or unit == "HOU"):
        hours *= _UNIT_SECONDS[unit] / 3600
    elif word:
        raise problem
    seconds = int(hours * 3600 + 0.5)
    if seconds > LONGEST_TIME_S:
        raise problem
    return seconds, [f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}" if found[4] else written.strip()]


def require(name: str, known: Container[str], noun: str) -> None:
    if name not in known:
        raise RowError(f"{noun} {shortened(name) or '(blank)'} is not defined.")


def check_id(name: str) -> None:
    if not name.strip():
        raise RowError("the id is blank.")
    if name.startswith("["):
        raise RowError("this is neither a section's name nor an id, which cannot begin with a bracket.")
    if len(name) > MAX_ID_LENGTH:
        raise RowError(f"the id has {len(name)} characters, and EPANET allows {MAX_ID_LENGTH}.")
