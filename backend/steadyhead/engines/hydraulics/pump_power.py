"""Pumps of constant power. In SI units, EPANET 2.3 converts their power twice and so runs them 1.34 times too strong.

Project corrects that, unless the model's text says not to, for all pumps or for one.
"""

import re

KW_PER_HP = 0.7457
TOOLKIT_MARK = "\n;Pumps of constant power run as in the bare toolkit\n"
SCALED_NOTE = "Scaled for EPANET 2.3 in SI units, from POWER"

_PUMPS_SECTION = re.compile(r"^\[PUMPS\].*?(?=^\[|\Z)", re.MULTILINE | re.DOTALL | re.IGNORECASE)
_NAME = r'(?:"[^"\n]*"|[^\s;"][^\s;]*)'
_POWER_ROW = re.compile(
    rf"^(?P<head>[ \t]*(?P<id>{_NAME})(?:[ \t]+{_NAME}){{2}}(?:(?:[ \t]+{_NAME}){{2}})*?[ \t]+POWER[ \t]+)"
    r"(?P<power>[^\s;]+)(?P<tail>[^;\n]*);?(?P<comment>.*)$",
    re.MULTILINE | re.IGNORECASE,
)


def power_pumps(model_text: str, *, scaled: bool) -> list[str]:
    """The pumps of constant power, by the ids in the text: those whose rows are already scaled, or the others."""
    rows = (row for section in _PUMPS_SECTION.findall(model_text) for row in _POWER_ROW.finditer(section))
    return [row["id"].strip('"') for row in rows if (SCALED_NOTE in row["comment"]) == scaled]


def with_toolkit_power(model_text: str) -> str:
    """The text with which a Project behaves as the bare toolkit does. Cleaning a model drops the mark."""
    if TOOLKIT_MARK in model_text or not power_pumps(model_text, scaled=False):
        return model_text
    return model_text + TOOLKIT_MARK


def text_for_toolkit_power(model_text: str) -> str:
    """A text that gives the bare toolkit, in SI units, the same pumps that `model_text` gives a Project."""

    def scaled(row: re.Match[str]) -> str:
        if SCALED_NOTE in row["comment"]:
            return row[0]
        power = float(row["power"]) * KW_PER_HP
        # After a quoted field the toolkit reads on past the row's end, so the spaces that follow the ";" stay.
        padding = row["comment"][: len(row["comment"]) - len(row["comment"].lstrip(" "))]
        note = f"{SCALED_NOTE} {row['power']}. {row['comment'].strip()}".rstrip()
        return f"{row['head']}{power:.12g}{row['tail'].rstrip()} ;{padding}{note}"

    if TOOLKIT_MARK in model_text:
        return model_text
    return _PUMPS_SECTION.sub(lambda section: _POWER_ROW.sub(scaled, section[0]), model_text)
