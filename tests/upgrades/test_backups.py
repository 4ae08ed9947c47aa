"""Every version's backup is taken over by this one, on either kind of server."""

import hashlib
import json
import re
import resource
import zipfile
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from tests.support import cli, outside
from tieline import services
from tieline.backup import archive, restoring, saving
from tieline.services import ServiceError
from tieline.services.home import Home

BACKUPS = sorted(Path(__file__).parent.glob("*.zip"))
# These hold nothing of a user's, so a migration may change them.
DERIVED_TABLES = {"grid_lastchange", "auth_permission", "django_content_type"}


def members(backup):
    with zipfile.ZipFile(backup) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def rewritten(path, contents):
    with zipfile.ZipFile(path, "w") as zipped:
        for name, content in contents.items():
            zipped.writestr(name, content)
    return path


def data(backup):
    """Each table's rows, and each sequence's place."""
    dump = members(backup)[archive.DATABASE].decode()
    tables = re.findall(r"^(COPY [^\n]*)\n(.*?)^\\\.$", dump, re.MULTILINE | re.DOTALL)
    rows = {head: sorted(body.split("\n")) for head, body in tables}
    return rows, sorted(re.findall(r"^SELECT pg_catalog.setval.*", dump, re.MULTILINE))


def tables(backup):
    """Each table's rows, as dictionaries of the dump's texts."""
    found = {}
    for head, lines in data(backup)[0].items():
        name, columns = re.match(r"COPY public\.(\w+) \((.*)\)", head).groups()
        found[name] = [
            dict(zip(columns.split(", "), line.split("\t"), strict=True)) for line in lines if line
        ]
    return found


def assert_nothing_is_lost_or_changed(old, new):
    """Every old row is still there, with the same values in its old columns."""
    for name, rows in old.items():
        if rows and name not in DERIVED_TABLES:
            kept = {tuple(row[column] for column in rows[0]) for row in new[name]}
            assert {tuple(row.values()) for row in rows} <= kept, name


def restore(home, backup):
    with archive.opened(backup) as opened:
        restoring.restore(home, *opened)


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda each: each.stem)
def test_a_backup_comes_back_whole_and_is_migrated_and_audited(backup, tmp_path, monkeypatch):
    first, second = Home(tmp_path / "outside"), tmp_path / "embedded"
    first.folder("run")
    with outside.servers() as servers, monkeypatch.context() as patch:
        patch.setenv("DATABASE_URL", servers.database_url)
        patch.delenv("TIELINE_SECRET_KEY")
        restore(first, backup)
        with pytest.raises(ServiceError, match="holds data"):
            restore(first, backup)
        saving.save(first, again := tmp_path / "again.zip")
    assert data(again) == data(backup)
    assert again.stat().st_mode & 0o077 == 0

    cli.run(second, "restore", again)
    files = {name: each for name, each in members(backup).items() if "." not in name or "/" in name}
    assert len(files) > 1
    assert {name: (second / name).read_bytes() for name in files} == files
    anchor = json.loads(members(backup)[archive.MANIFEST])["anchor"]
    done = cli.run(second, "audit", "--anchor", anchor, "--export", tmp_path / "trail")
    audited = done.stdout
    assert "invoices and payouts are held" in done.stderr
    assert (tmp_path / "trail").read_bytes().count(b'"restored database"') == 1
    assert re.search(r"rows +ok +writes: [0-9]{3}", audited)
    assert re.search(r"runs +ok +published runs: [4-9]", audited)
    assert len((tmp_path / "trail").read_bytes().splitlines()) >= int(anchor.partition(":")[0])

    cli.run(second, "backup", tmp_path / "migrated.zip")
    assert_nothing_is_lost_or_changed(tables(backup), tables(tmp_path / "migrated.zip"))
    dump = members(tmp_path / "migrated.zip")[archive.DATABASE]
    assert not re.search(b"note_change|grid_lastchange", dump)


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda each: each.stem)
def test_the_packs_that_a_release_made_verify_for_ever(backup, tmp_path):
    rows, schemes = tables(backup), set()
    files = {row["sha256"]: bytes.fromhex(row["content"][3:]) for row in rows["grid_storedfile"]}
    for row in rows["settlement_publication"]:
        (path := tmp_path / "pack.zip").write_bytes(files[row["pack_id"]])
        verified = cli.invoke("verify", path, "--sha256", row["manifest_sha256"])
        assert verified.exit_code == 0, verified.output
        schemes.add(json.loads(members(path)["run.json"])["scheme"])
    assert schemes >= {"fskar", "afrr", "capacity", "costs"}


@pytest.fixture
def migrated(empty_database, tmp_path, monkeypatch):
    """A home in which some command has run, but stored nothing."""
    monkeypatch.setenv("DATABASE_URL", empty_database["DATABASE_URL"])
    monkeypatch.delenv("TIELINE_SECRET_KEY")
    (home := Home(tmp_path / "home")).folder("run")
    home.ensure_secret_key()
    return home


def ask(home, statement):
    with closing(psycopg.connect(home.database_url, autocommit=True)) as database:
        found = database.execute(statement)
        return found.fetchone()[0] if found.description else None


@pytest.mark.slow
def test_a_restore_is_whole_or_nothing_and_its_audit_names_tampering(
    migrated, empty_database, tmp_path
):
    contents = members(BACKUPS[-1])
    about = json.loads(contents[archive.MANIFEST])
    broken = contents[archive.DATABASE] + b"SELECT 1 / 0;\n"
    about["sha256"][archive.DATABASE] = hashlib.sha256(broken).hexdigest()
    changes = {archive.DATABASE: broken, archive.MANIFEST: json.dumps(about)}
    with pytest.raises(ServiceError, match="division by zero"):
        restore(migrated, rewritten(tmp_path / "broken.zip", contents | changes))
    assert ask(migrated, "SELECT count(*) FROM grid_auditentry") == 0
    with psycopg.connect(migrated.database_url), pytest.raises(ServiceError, match="Stop Tieline"):
        restore(migrated, BACKUPS[-1])

    restore(migrated, BACKUPS[-1])
    assert len(list(migrated.path.glob("secret_key*"))) == 2
    ask(
        migrated,
        "SET session_replication_role = replica; DELETE FROM grid_auditentry WHERE id = (SELECT "
        "max(id) FROM grid_auditentry); DELETE FROM grid_auditlink WHERE entry_id NOT IN (SELECT "
        "id FROM grid_auditentry)",
    )
    audited = cli.run(migrated.path, "audit", variables=empty_database, succeeds=False)
    assert re.search("audit_anchor, the chain (had reached|up to) position", audited.stdout)
    assert "faults in: chain" in audited.stderr
    assert audited.returncode == 1


def test_a_damaged_backup_is_refused_before_anything_starts(tmp_path):
    contents = members(BACKUPS[-1])
    about = json.loads(contents[archive.MANIFEST])
    (tmp_path / "cut.zip").write_bytes(BACKUPS[-1].read_bytes()[:50_000])
    for name, said, changes in (
        ("cut", "not a zip file", None),
        ("changed", "secret_key has been changed", {archive.SECRET: b"another"}),
        ("later", "another format", {archive.MANIFEST: json.dumps(about | {"format": 99})}),
        (
            "stray",
            "does not belong",
            {archive.MANIFEST: json.dumps(about | {"sha256": {"../x": ""}})},
        ),
    ):
        path = tmp_path / f"{name}.zip"
        refused = cli.invoke("restore", rewritten(path, contents | changes) if changes else path)
        assert (refused.exit_code, said in refused.output) == (1, True), refused.output


def test_a_backup_overwrites_nothing_and_leaves_no_part_of_itself(
    migrated, empty_database, tmp_path
):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    assert "not overwritten" in cli.invoke("backup", BACKUPS[-1]).output
    options = {"variables": empty_database, "preexec_fn": little_room, "succeeds": False}
    failed = cli.run(migrated.path, "backup", tmp_path / "out/backup.zip", **options)
    assert "No backup was made" in failed.stderr
    assert list((tmp_path / "out").iterdir()) == []


def test_a_database_that_a_later_version_has_migrated_is_refused(db):
    MigrationRecorder(connection).record_applied("grid", "9999_later")
    with pytest.raises(ServiceError, match=r"later version .* \(grid.9999_later\)"):
        services._migrate()
