"""Checked rows as text that every EPANET 2.3 toolkit reads in the same way."""

from collections.abc import Iterable

from steadyhead.engines.hydraulics.aliases import MAX_ID_BYTES, alias_for, declare_alias
from steadyhead.engines.inp.document import Document
from steadyhead.engines.inp.rows import Row
from steadyhead.engines.inp.rules import controlled_links

MAX_COMMENT_LENGTH = 120
MAX_FIELD_LENGTH = 60


def write_lines(document: Document, sections: Iterable[str], aliases: dict[str, str]) -> list[tuple[str, int]]:
    """Each line, with the number of the user's line that it came from (0 for ours)."""
    lines = []
    by_section = document.rows | _stop_pumps_by_control(document)
    for section in sections:
        if rows := by_section[section]:
            lines.append((f"[{section}]", 0))
            lines += [(_write_row(row, aliases), row.line) for row in rows]
            lines.append(("", 0))
    return lines


def write_heading(title: list[str], aliases: dict[str, str]) -> list[tuple[str, int]]:
    lines = [declare_alias(name) for name in aliases]
    # A title that began with a bracket would be taken for a section.
    lines += ["[TITLE]", *(line.lstrip('[" ').encode()[:79].decode(errors="ignore") for line in title[:3]), ""]
    return [(line, 0) for line in lines]


def choose_aliases(elements: Iterable[str], series: Iterable[str]) -> dict[str, str]:
    """Stand-ins for ids that are too long in UTF-8, and for patterns and curves that would need quotes."""
    awkward = [name for name in elements if not name.isascii() and len(name.encode()) > MAX_ID_BYTES]
    awkward += [name for name in series if len(name.encode()) > MAX_ID_BYTES or " " in name or "\t" in name]
    return {name: alias_for(name) for name in sorted(awkward)}


def _stop_pumps_by_control(document: Document) -> dict[str, list[Row]]:
    """[STATUS] Closed also zeroes a pump's speed, so the bare toolkit gets no flow from it when a scenario opens it.

    A control at time zero stops the pump just as well, and a scenario sets it aside.
    """
    pumps = {row.fields[0] for row in document.rows["PUMPS"] if "PATTERN" not in row.fields[3::2]}
    last_status = {row.fields[0]: row for row in document.rows["STATUS"]}
    switched = pumps & controlled_links(document)
    stopped = {name: row for name, row in last_status.items() if name in switched and row.fields[1] == "CLOSED"}
    stops = [Row(row.line, ["LINK", name, "CLOSED", "AT", "TIME", "0"]) for name, row in stopped.items()]
    return {
        "STATUS": [row for row in document.rows["STATUS"] if row.fields[0] not in stopped],
        "CONTROLS": stops + document.rows["CONTROLS"],
    }


def _write_row(row: Row, aliases: dict[str, str]) -> str:
    fields = [aliases.get(field, field) for field in row.fields] if aliases else row.fields
    line = " ".join(fields)
    if len(line) > MAX_FIELD_LENGTH and max(map(len, fields)) > MAX_FIELD_LENGTH:
        # Only a keyword with a tail can be this long, and the toolkit copies fields into buffers of fixed size.
        fields = [field[:MAX_FIELD_LENGTH] for field in fields]
        line = " ".join(fields)
    comment = row.comment.strip()[:MAX_COMMENT_LENGTH]
    if line.count(" ") == len(fields) - 1 and "\t" not in line:
        return f"{line} ;{comment}" if comment else line
    quoted = [f'"{field}"' if " " in field or "\t" in field else field for field in fields]
    # After a quoted field the toolkit miscounts, and reads on past the row's end: let it find only spaces there.
    overrun = sum(len(field.encode()) for field in quoted if field.startswith('"'))
    return f"{' '.join(quoted)} ;{' ' * overrun}{comment}"
