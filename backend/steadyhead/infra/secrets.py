"""Encrypts the passwords and addresses that Steadyhead must be able to read again, under a key outside the database."""

import base64
import hashlib
import os
import secrets
from pathlib import Path

from cryptography.fernet import Fernet, InvalidToken

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra.settings import SECRET_KEY

KEY_FILE = "secret.key"
SHORTEST_KEY = 16


class SecretError(SteadyheadError):
    """The key is missing, or is not the one that a secret was stored under."""


def seal(text: str) -> str:
    return _cipher().encrypt(text.encode()).decode()


def unseal(sealed: str) -> str:
    try:
        return _cipher().decrypt(sealed.encode()).decode()
    except InvalidToken:
        raise SecretError(
            "A stored password or address cannot be read, because the secret key has changed. "
            f"Enter it again, or restore the earlier {KEY_FILE} or {SECRET_KEY}."
        ) from None


def key_kept_in(folder: Path) -> str:
    """The key in the folder's file, which is made if there is none."""
    path = folder / KEY_FILE
    if path.exists() and (key := path.read_text("utf-8", errors="replace").strip()):
        return key
    key = secrets.token_urlsafe(32)
    folder.mkdir(parents=True, exist_ok=True)
    with open(path, "w", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(f"{key}\n")
        file.flush()
        os.fsync(file.fileno())
    return key


def _cipher() -> Fernet:
    key = os.environ.get(SECRET_KEY, "").strip()
    if len(key) < SHORTEST_KEY:
        raise SecretError(
            f"Passwords cannot be stored or read without a key. Set {SECRET_KEY} to at least {SHORTEST_KEY} "
            "random characters, and start Steadyhead again."
        )
    return Fernet(base64.urlsafe_b64encode(hashlib.sha256(key.encode(errors="replace")).digest()))
