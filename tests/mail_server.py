"""A mail server on loopback, which can be stopped and started again on the same port."""

import socket
from email import message_from_bytes
from typing import Any

from aiosmtpd.controller import Controller

from tests.rig import HOST


class MailServer:
    def __init__(self) -> None:
        self.message_ids: list[str] = []
        with socket.create_server((HOST, 0)) as probe:
            self.port = probe.getsockname()[1]
        self._controller: Controller | None = None

    @property
    def settings(self) -> dict[str, Any]:
        return {"smtp_host": HOST, "smtp_port": self.port, "smtp_security": "none", "sender": "alerts@example.org"}

    def start(self) -> None:
        self._controller = Controller(self, hostname=HOST, port=self.port, server_hostname="faults", ready_timeout=60)
        self._controller.start()

    def stop(self) -> None:
        if self._controller:
            self._controller.stop()
        self._controller = None

    async def handle_DATA(self, _server: Any, _session: Any, envelope: Any) -> str:
        self.message_ids.append(message_from_bytes(envelope.content)["Message-ID"].strip("<> \r\n").partition("@")[0])
        return "250 OK"
