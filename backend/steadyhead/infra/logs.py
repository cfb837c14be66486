"""The service's log, which goes to standard error."""

import logging


def configure() -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("steadyhead").setLevel(logging.INFO)
