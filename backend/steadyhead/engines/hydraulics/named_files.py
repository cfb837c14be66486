"""The last guard before EPANET: no text reaches it that names a file.

The toolkit takes a path from three rows: HYDRAULICS and MAP in [OPTIONS], and FILE in [REPORT]. Cleaning leaves them
out. This looks at the text as the toolkit will, so that neither a slip in cleaning nor a caller that skips it matters.
"""

import re

from steadyhead.core.errors import InputError

LONGEST_LINE_BYTES = 1022  # the toolkit reads the rest of a longer line as a line of its own

_OPENING = re.compile(rb'\n([ \t\r"]*+)(\[[A-Z]{0,4}|HYDR|MAP|FILE)', re.IGNORECASE)
_SECTION_OF = {b"HYDR": b"[OPTI", b"MAP": b"[OPTI", b"FILE": b"[REPO"}


def refuse_named_files(model: bytes) -> None:
    longest = max(model.split(b"\n"), key=len)
    if len(longest) > LONGEST_LINE_BYTES:
        start = longest[:40].decode(errors="ignore")
        raise InputError(f'The row that begins "{start}" is too long for EPANET. Shorten it, or its comment.')
    sections: set[bytes] = set()
    for margin, word in _OPENING.findall(b"\n" + model):
        if word.startswith(b"["):
            # After a quote it may or may not be a heading to the toolkit, so both count.
            sections = {word.upper()} | (sections if b'"' in margin else set())
        elif _SECTION_OF[word.upper()] in sections:
            raise InputError("The model has an option that names another file. Take it out.")
