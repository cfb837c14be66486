"""The time from a breaching reading to its letter at a mail server."""

import queue
import socket
import time
from email import message_from_bytes, policy
from typing import Any

from aiosmtpd.controller import Controller

from benchmarks.readings.installation import AT_LEAST_M, Installation
from steadyhead.core.time import utc_now

BREACHES = 8  # more than ten notices would become a digest


class _Mailbox:
    def __init__(self) -> None:
        self.letters: queue.Queue[tuple[float, str]] = queue.Queue()

    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> str:
        letter = message_from_bytes(envelope.content, policy=policy.default)
        self.letters.put((time.perf_counter(), letter.get_content()))
        return "250 OK"


def seconds_to_mail(installation: Installation, network_id: int, sensors: list[Any]) -> list[float]:
    """Each reading is posted alone, and breaches the default rule of another point."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    mailbox = _Mailbox()
    server = Controller(mailbox, hostname="127.0.0.1", port=port)
    server.start()
    try:
        mail = {"smtp_host": "127.0.0.1", "smtp_port": port, "smtp_security": "none", "sender": "from@example.org"}
        installation.call("PUT", "/notices/settings", json=mail)
        channel = {"kind": "email", "name": "Duty", "address": "duty@example.org"}
        installation.call("POST", "/notices/channels", json=channel)
        points = [sensor for sensor in sensors if sensor["tied_to"] == "point"]
        return [_breach(installation, network_id, sensor, mailbox) for sensor in points[-BREACHES:]]
    finally:
        server.stop()


def _breach(installation: Installation, network_id: int, sensor: Any, mailbox: _Mailbox) -> float:
    time.sleep(0.7)  # so that the worker is idle again, and at another point of its polling
    reading = {"tag": sensor["tag"], "time": utc_now().isoformat(), "value": AT_LEAST_M - 5}
    started = time.perf_counter()
    installation.call("POST", f"/networks/{network_id}/readings", json=[reading])
    arrived, text = mailbox.letters.get(timeout=120)
    if sensor["name"] not in text:
        raise RuntimeError(f"The letter is not about {sensor['name']}: {text}")
    return arrived - started
