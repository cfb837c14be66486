import os
import shutil

import psutil
import psycopg
import pytest

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra import conda
from steadyhead.infra.postgres import EmbeddedPostgres
from tests.service import is_alive, wait_for

QUICK = {"fsync": "off"}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A store with one row, under a folder that only its owner can enter and whose name a shell would mangle."""
    folder = tmp_path_factory.mktemp("private") / "Dana's $DATA (día 1)"
    with EmbeddedPostgres(folder, QUICK) as server, psycopg.connect(server.url()) as connection:
        connection.execute("CREATE TABLE kept AS SELECT 'Río' AS name")
    return folder


def stored_name(server):
    with psycopg.connect(server.url()) as connection:
        return connection.execute("SELECT name FROM kept").fetchone()[0]


def server_process(folder):
    return psutil.Process(int((folder / "postgres" / "postmaster.pid").read_text().split()[0]))


def test_the_server_is_private_and_keeps_its_data(original):
    with EmbeddedPostgres(original, QUICK) as server:
        assert stored_name(server) == "Río"
        with psycopg.connect(server.url()) as connection:
            assert connection.execute("SHOW listen_addresses").fetchone() == ("127.0.0.1",)
        with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
            psycopg.connect(server.url(), password="wrong")
        process = server_process(original)

    wait_for(lambda: not is_alive(process))


def test_a_pid_file_that_names_another_program_is_ignored(original):
    (original / "postgres" / "postmaster.pid").write_text(f"{os.getpid()}\n")

    with EmbeddedPostgres(original, QUICK) as server:
        assert stored_name(server) == "Río"


def test_an_orphaned_server_is_replaced_but_not_from_a_copy_of_its_folder(original, tmp_path):
    EmbeddedPostgres(original, QUICK).start()
    orphan = server_process(original)
    shutil.copytree(original, tmp_path / "copy")

    with EmbeddedPostgres(tmp_path / "copy", QUICK) as copy:
        assert stored_name(copy) == "Río"
    assert is_alive(orphan)

    with EmbeddedPostgres(original, QUICK) as server:
        assert stored_name(server) == "Río"
        wait_for(lambda: not is_alive(orphan))


def test_the_major_version_that_wrote_the_data_is_the_one_fetched(tmp_path, monkeypatch):
    def offline(package, major_version):
        raise SteadyheadError(f"No {package} {major_version}")

    monkeypatch.setattr(conda, "install", offline)
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres" / "PG_VERSION").write_text("99\n")

    with pytest.raises(SteadyheadError, match="No postgresql 99"):
        EmbeddedPostgres(tmp_path)
