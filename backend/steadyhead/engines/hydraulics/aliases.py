"""Stand-ins for ids that the toolkit cannot hold, such as accented ids that outgrow 31 bytes in UTF-8.

A cleaned model lists them in comments on its first lines. Project translates, so callers see only the user's ids.
"""

import hashlib
import re

MAX_ID_BYTES = 31

_DECLARATION = re.compile(r";id (\S+~[0-9a-f]{8}) stands for (.+)\n")


def alias_for(name: str) -> str:
    stem = re.sub(r"\s", "_", name).encode()[: MAX_ID_BYTES - 9].decode(errors="ignore")
    return f"{stem}~{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def declare_alias(name: str) -> str:
    return f";id {alias_for(name)} stands for {name}"


def read_aliases(text: str) -> dict[str, str]:
    """The user's id for each stand-in."""
    aliases, position = {}, 0
    while found := _DECLARATION.match(text, position):
        aliases[found[1]], position = found[2], found.end()
    return aliases
