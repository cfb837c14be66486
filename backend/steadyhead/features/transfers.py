"""Files on their way to and from the user."""

import re
from pathlib import PureWindowsPath
from urllib.parse import quote

from fastapi import Response, UploadFile


def download(content: bytes, filename: str) -> Response:
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", filename)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(filename, safe='')}"
    return Response(content, media_type="application/octet-stream", headers={"Content-Disposition": disposition})


def upload_name(file: UploadFile, fallback: str) -> str:
    """Only a label: it is never used as a path."""
    return "".join(filter(str.isprintable, PureWindowsPath(file.filename or "").name))[-100:] or fallback
