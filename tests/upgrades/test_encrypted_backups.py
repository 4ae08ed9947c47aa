"""Backups with a passphrase. They are compared with pyrage, another library for age."""

import io
import random
import zipfile
from pathlib import Path

import pyrage
import pytest

from tests.support import cli
from tieline import services
from tieline.backup import age, archive
from tieline.backup.passphrases import read_passphrase

RELEASED = Path(__file__).parent / "0.1.0.zip"
PASSPHRASE = "zażółć gęślą jaźń"
CHUNK = 2**16


@pytest.fixture(autouse=True)
def _quick_and_with_no_services(monkeypatch):
    monkeypatch.setattr(age, "WORK_FACTOR_LOG2", 10)
    monkeypatch.setattr(services, "running", lambda: pytest.fail("The services were started."))


def encrypted(content, step=50_000):
    with age.encrypting(out := io.BytesIO(), PASSPHRASE.encode()) as stream:
        for start in range(0, len(content), step):
            stream.write(content[start : start + step])
    return out.getvalue()


def decrypting(content):
    return age.decrypting(io.BytesIO(content), PASSPHRASE.encode())


def refusal(*arguments):
    done = cli.invoke(*arguments)
    assert done.exit_code == 1
    return done.output


@pytest.mark.parametrize("size", [0, 1, CHUNK - 1, CHUNK, CHUNK + 1, 3 * CHUNK])
def test_what_we_encrypt_is_an_age_file_and_can_be_read_from_any_place(size):
    content = random.Random(size).randbytes(size)
    stored = encrypted(content)
    assert pyrage.passphrase.decrypt(stored, PASSPHRASE) == content
    stream = decrypting(stored)
    for start in (size // 2, 0, size, size // 3):
        stream.seek(start)
        assert stream.read() == content[start:]


@pytest.mark.slow
def test_a_backup_that_another_program_has_encrypted_opens(tmp_path):
    stored = pyrage.passphrase.encrypt(RELEASED.read_bytes(), PASSPHRASE)
    (path := tmp_path / "backup").write_bytes(stored)
    with archive.opened(path, PASSPHRASE) as (_, manifest):
        assert manifest.version == "0.1.0"


def test_encrypting_holds_back_one_chunk_at_most():
    with age.encrypting(out := io.BytesIO(), b"a passphrase") as stream:
        stream.write(bytes(10 * CHUNK))
        assert out.tell() > 9 * CHUNK


def test_a_wrong_passphrase_or_damage_is_refused_before_anything_starts(tmp_path, monkeypatch):
    whole, path = encrypted(RELEASED.read_bytes()), tmp_path / "backup.zip.age"
    path.write_bytes(whole)
    assert "is encrypted. Give --passphrase-file" in refusal("restore", path)
    monkeypatch.setenv("TIELINE_BACKUP_PASSPHRASE", PASSPHRASE.upper())
    assert "The passphrase does not open" in refusal("restore", path)

    def flipped(at):
        return whole[:at] + (b"B" if whole[at] == ord("A") else b"A") + whole[at + 1 :]

    monkeypatch.setenv("TIELINE_BACKUP_PASSPHRASE", PASSPHRASE)
    first = whole.index(b"\n", whole.index(b"\n--- ") + 1) + 17
    second, third = first + CHUNK + 16, first + 2 * (CHUNK + 16)
    swapped = whole[:first] + whole[second:third] + whole[first:second] + whole[third:]
    for said, content in (
        ("cut short", whole[:-1]),
        ("cut short", whole[:second]),
        ("cut short", whole[:first]),
        ("its end has been changed", whole + b"\n"),
        (f"changed in the 64 KiB after byte {second}", flipped(second + 5)),
        ("has been changed", swapped),
        ("first lines have been changed", flipped(first - 30)),
        ("does not start like", whole[:60]),
        ("work factor, 40, is above 22", whole.replace(b" 10\n", b" 40\n", 1)),
        ("not a zip file", encrypted(b"text")),
    ):
        path.write_bytes(content)
        assert said in refusal("restore", path)


@pytest.mark.parametrize("form", ["{}", "{}\n", "\ufeff{}\r\n\r\n"])
def test_a_passphrase_file_may_come_from_any_editor_and_goes_first(form, tmp_path, monkeypatch):
    monkeypatch.setenv("TIELINE_BACKUP_PASSPHRASE", "another passphrase")
    (file := tmp_path / "passphrase").write_bytes(form.format(PASSPHRASE).encode())
    assert read_passphrase(file) == PASSPHRASE


def test_a_slip_with_the_passphrase_never_gives_a_backup_in_the_clear(tmp_path, monkeypatch):
    file, out = tmp_path / "passphrase", tmp_path / "backup"
    assert "Cannot read the passphrase" in refusal("backup", out, "--passphrase-file", file)
    for said, content in (
        ("at least 12 characters", b"short\n"),
        ("a space at one end", b"a long passphrase \n"),
        ("cannot be seen", "a long\xa0passphrase".encode()),
        ("passphrase alone", b"\n"),
        ("passphrase alone", b"the first line\nthe second line"),
        ("passphrase alone", PASSPHRASE.encode("utf-16")),
        ("passphrase alone", b"x" * 1025),
    ):
        file.write_bytes(content)
        assert said in refusal("backup", out, "--passphrase-file", file)
    assert "name of an encrypted backup" in refusal("backup", tmp_path / "backup.age")
    monkeypatch.setenv("TIELINE_BACKUP_PASSPHRASE", "")
    assert "not empty" in refusal("backup", out)
    assert list(tmp_path.iterdir()) == [file]


def test_the_commands_write_an_encrypted_backup_and_restore_it(empty_database, tmp_path):
    (file := tmp_path / "passphrase").write_text(f"{PASSPHRASE}\n")
    (folder := tmp_path / "backups").mkdir()
    options = {"variables": empty_database | {"TIELINE_BACKUP_PASSPHRASE_FILE": str(file)}}
    assert "It is encrypted" in cli.run(tmp_path / "first", "backup", folder, **options).stdout
    (backup,) = folder.iterdir()
    assert (backup.suffixes, backup.stat().st_mode & 0o077) == ([".zip", ".age"], 0)
    assert not zipfile.is_zipfile(backup)
    cli.run(tmp_path / "second", "restore", backup, **options)
    keys = {(tmp_path / home / "secret_key").read_text() for home in ("first", "second")}
    assert len(keys) == 1
