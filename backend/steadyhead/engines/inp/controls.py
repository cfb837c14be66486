"""[STATUS] and [CONTROLS]."""

import re
from collections.abc import Iterable

from steadyhead.engines.inp.document import Document
from steadyhead.engines.inp.review import Review, RowError, shortened
from steadyhead.engines.inp.rows import Row, keyword
from steadyhead.engines.inp.values import is_number, number, read_time, require

MAX_STATUS_RANGES = 100
_CONTROL_FORM = 'write it like "LINK 12 CLOSED IF NODE 23 ABOVE 20" or "LINK 12 OPEN AT CLOCKTIME 6 AM".'


def clean_status(document: Document, links: dict[str, str], review: Review) -> None:
    """Leaves one row for each link that a row names, ranges spelled out."""
    cleaned: list[Row] = []
    ranges: list[Row] = []

    def read(row: Row) -> None:
        if len(row.fields) not in (2, 3):
            raise RowError("the row must hold a link and then OPEN, CLOSED or a setting.")
        if row.fields[-1].upper() == "ACTIVE":
            require(row.fields[0], links, "link")
            return  # what a valve is when it has no row
        state = _clean_state(row, len(row.fields) - 1)
        if len(row.fields) == 3:
            if row.fields[1] not in links and not (row.fields[0].isdecimal() and row.fields[1].isdecimal()):
                raise RowError(f'"{shortened(row.fields[1])}" is neither the last link of a range nor a status.')
            ranges.append(row)
            if len(ranges) > MAX_STATUS_RANGES:
                raise RowError(f"[STATUS] may hold {MAX_STATUS_RANGES} ranges of links at most.")
            names = [name for name in links_in_range(row, links) if _can_take(links[name], state)]
        else:
            require(row.fields[0], links, "link")
            if links[row.fields[0]] == "check-valve" and state == "OPEN":
                return
            _require_can_take(links[row.fields[0]], state)
            names = row.fields[:1]
        cleaned.extend(Row(row.line, [name, row.fields[-1]], row.comment) for name in names)

    review.checked(document.rows["STATUS"], read, "status of")
    document.rows["STATUS"] = cleaned


def links_in_range(row: Row, links: Iterable[str]) -> list[str]:
    """EPANET compares ids by their leading digits if both ends of the range have some, and else as text."""
    first, last = row.fields[:2]
    if _leading_number(first) and _leading_number(last):
        return [name for name in links if _leading_number(first) <= _leading_number(name) <= _leading_number(last)]
    return [name for name in links if first <= name <= last]


def is_disabled(control: Row) -> bool:
    return bool(keyword(control.fields[-1], "DISABLED"))


def clean_controls(document: Document, nodes: dict[str, str], links: dict[str, str], review: Review) -> None:
    def read(row: Row) -> bool:
        fields = row.fields
        if is_disabled(row):
            # Left in, a disabled control on a junction's pressure would still fire.
            review.note("Disabled controls were left out; they name {}.", row.line, fields[min(1, len(fields) - 1)])
            return False
        if len(fields) < 6:
            raise RowError(f"this control is incomplete: {_CONTROL_FORM}")
        require(fields[1], links, "the control's link")
        _require_can_take(links[fields[1]], _clean_state(row, 2, signed=links[fields[1]] not in ("pipe", "pump")))
        if clock := keyword(fields[4], "TIME", "CLOCKTIME"):
            fields[3:] = ["AT", clock, *read_time(fields[5:])[1]]
        elif len(fields) >= 8 and (side := keyword(fields[6], "ABOVE", "BELOW")):
            require(fields[5], nodes, "the control's node")
            number(row, 7, "control's level")
            if len(fields) > 8:
                review.warn("Words after a control's level were ignored, as in EPANET: {}.", row.line, fields[8])
            fields[3:] = ["IF", "NODE", fields[5], side, fields[7]]
        else:
            raise RowError(f"this control cannot be read: {_CONTROL_FORM}")
        fields[0] = "LINK"
        return True

    document.rows["CONTROLS"] = review.checked(document.rows["CONTROLS"], read)


def _clean_state(row: Row, index: int, signed: bool = False) -> str | None:
    """OPEN or CLOSED, or None for a setting."""
    if state := keyword(row.fields[index], "OPEN", "CLOSED"):
        row.fields[index] = state
    elif row.fields[index].isalpha() and not is_number(row.fields[index]):
        raise RowError(f'"{shortened(row.fields[index])}" must be OPEN, CLOSED or a setting.')
    else:
        number(row, index, "setting", "any" if signed else "not negative")
    return state


def _can_take(kind: str, state: str | None) -> bool:
    return kind != "check-valve" and (kind != "GPV" or state is not None)


def _require_can_take(kind: str, state: str | None) -> None:
    if not _can_take(kind, state):
        raise RowError(
            "a general purpose valve (GPV) can only be OPEN or CLOSED."
            if kind == "GPV"
            else "a pipe with a check valve (CV) cannot be opened or closed."
        )


def _leading_number(name: str) -> int:
    return int(found[0]) if (found := re.match(r"[0-9]{1,18}", name)) else 0
