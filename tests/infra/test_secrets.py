import pytest

from steadyhead.infra import secrets
from steadyhead.infra.settings import SECRET_KEY


def test_a_secret_is_read_only_with_its_key(monkeypatch):
    monkeypatch.setenv(SECRET_KEY, "the first key of this test")
    sealed = secrets.seal("pässword")
    assert "ssword" not in sealed
    assert secrets.unseal(sealed) == "pässword"

    monkeypatch.setenv(SECRET_KEY, "the second key of this test")
    with pytest.raises(secrets.SecretError, match="key has changed"):
        secrets.unseal(sealed)


def test_a_short_key_is_refused(monkeypatch):
    monkeypatch.setenv(SECRET_KEY, "short")
    with pytest.raises(secrets.SecretError, match=SECRET_KEY):
        secrets.seal("password")


def test_the_key_file_is_made_once_for_its_owner_alone(tmp_path):
    assert secrets.key_kept_in(tmp_path / "data") == secrets.key_kept_in(tmp_path / "data")
    assert secrets.key_kept_in(tmp_path / "data") != secrets.key_kept_in(tmp_path / "other")
    assert (tmp_path / "data" / "secret.key").stat().st_mode & 0o077 == 0
