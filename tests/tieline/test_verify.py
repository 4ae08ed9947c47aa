import random
import re

import pytest

from formats import pack
from formats.command_line import write_files
from grid.models import StoredFile
from settlement.models import Publication, RunFilePart
from settlement.operations.keeping import keep_evidence
from settlement.queries.runs import evidence, evidence_entries, evidence_zip
from tests.support import cli, world
from tieline.packs import published_faults


@pytest.fixture
def files(published):
    return evidence(published)


@pytest.fixture
def verify(tmp_path_factory):
    def verify(files, *options):
        write_files(folder := tmp_path_factory.mktemp("pack"), files)
        return cli.invoke("verify", folder, *options)

    return verify


def with_one_digit_changed(content, rng):
    at = rng.choice([match.start() for match in re.finditer(rb"[0-9]", content)])
    return content[:at] + str((int(content[at : at + 1]) + 1) % 10).encode() + content[at + 1 :]


def forged(files, name, content):
    """With a manifest made anew, as a forger would."""
    return pack.with_manifest(
        {n: c for n, c in files.items() if n != pack.MANIFEST} | {name: content}
    )


def test_a_pack_verifies_as_a_folder_and_as_a_zip_with_the_invoices_hash(
    files, verify, published, tmp_path
):
    digest = published.publication.manifest_sha256
    assert digest in verify(files, "--sha256", digest.upper()).stdout
    (tmp_path / "pack.zip").write_bytes(pack.zipped({f"march/{n}": c for n, c in files.items()}))
    assert cli.invoke("verify", tmp_path / "pack.zip").exit_code == 0


def test_any_changed_digit_fails_and_names_its_file(files, verify):
    rng = random.Random(3)
    for name, content in files.items():
        if re.search(rb"[0-9]", content):
            result = verify(files | {name: with_one_digit_changed(content, rng)})
            assert result.exit_code == 1
            assert name in result.stdout or (name == pack.MANIFEST and "manifest" in result.stdout)


def test_a_forged_result_is_found_by_recomputing(files, verify):
    lines = files["out/volumes.csv"].split(b"\n")
    cells = lines[7].split(b",")
    lines[7] = b",".join([*cells[:5], b"1.00000", *cells[6:]])
    result = verify(forged(files, "out/volumes.csv", b"\n".join(lines)))
    assert result.exit_code == 1
    assert result.stdout == (
        "out/volumes.csv, row 8 (2025-02-28T23:15Z, CH): amount_eur is 1.00000, "
        f"but the inputs give {cells[5].decode()}\n"
    )


def test_a_forgery_that_changes_no_figure_is_found_by_the_invoices_hash(files, verify, published):
    other = forged(files, "run.json", files["run.json"].replace(b'"run": 1', b'"run": 2'))
    assert verify(other).exit_code == 0
    assert verify(other, "--sha256", published.publication.manifest_sha256).exit_code == 1


def test_a_missing_or_added_file_fails(files, verify):
    lacking = {name: content for name, content in files.items() if name != "out/totals.csv"}
    assert "out/totals.csv: is in the manifest, but not in the pack" in verify(lacking).stdout
    assert verify(files | {"in/splits.csv": b"start,end,disconnected_blocks\n"}).exit_code == 1


def test_what_is_no_pack_is_refused(tmp_path):
    (tmp_path / "pack.zip").write_bytes(b"PK\x03\x04 cut short")
    assert "cannot be opened" in cli.invoke("verify", tmp_path / "pack.zip").stderr
    assert "manifest.txt" in cli.invoke("verify", tmp_path).stderr


def test_a_tso_sees_where_its_own_meter_file_differs(files, verify, tmp_path):
    (held,) = re.findall(r"2025-03-10T10:00Z,CH,FR,(.*)", files["in/meters.csv"].decode())
    turned = held[1:] if held.startswith("-") else f"-{held}"
    own = world.write(
        tmp_path,
        {
            "own.csv": f"start;area;neighbour;mwh\n"
            f"10.03.2025 11:00;fr;ch;{turned.replace('.', ',')}0\n"
        },
    )
    assert "All 1 values" in verify(files, "--meters", own / "own.csv").stdout
    world.write(own, {"own.csv": "start,area,neighbour,mwh\n2025-03-10T10:00Z,FR,CH,5\n"})
    result = verify(files, "--meters", own / "own.csv")
    assert result.exit_code == 1
    assert (
        f"FR→CH at 2025-03-10T10:00Z: the pack has {turned}, own.csv has 5.000 MWh" in result.stdout
    )
    assert "with your values, FR has" in result.stdout


@pytest.fixture
def in_parts(imported, monkeypatch):
    monkeypatch.setattr(pack, "PART_BYTES", 2000)
    return world.publish(world.settle())


def test_a_large_pack_is_kept_in_parts_and_streamed_as_one_zip(in_parts, signed_in, api, tmp_path):
    assert RunFilePart.objects.filter(run=in_parts).count() > 3
    for client, url in (
        (signed_in("fr-analyst"), f"/runs/{in_parts.pk}/evidence/"),
        (api("fr-analyst"), f"/api/v1/runs/{in_parts.pk}/evidence/"),
    ):
        response = client.get(url)
        content = b"".join(response.streaming_content)
        assert int(response["Content-Length"]) == len(content)
        assert f"{in_parts.file_stem}.zip" in response["Content-Disposition"]
        assert pack.unzipped(content) == dict(evidence_entries(in_parts)) == evidence(in_parts)
    (tmp_path / "pack.zip").write_bytes(content)
    digest = in_parts.publication.manifest_sha256
    assert cli.invoke("verify", tmp_path / "pack.zip", "--sha256", digest).exit_code == 0
    assert published_faults(in_parts) == []


def test_packs_that_differ_in_one_file_share_their_other_parts(monkeypatch):
    monkeypatch.setattr(pack, "PART_BYTES", 100)
    files = {f"{n}.gz": random.Random(n).randbytes(200) for n in range(5)}
    one, other = (set(pack.zip_parts(e.items())) for e in (files, files | {"1.gz": bytes(300)}))
    assert (len(one), len(one - other)) == (6, 2)  # that file, and the zip's directory


def stored_whole(run, content, manifest_sha256):
    Publication.objects.create(
        run=run,
        published_at=run.started_at,
        review_deadline=run.started_at.date(),
        pack=StoredFile.keep(content),
        manifest_sha256=manifest_sha256,
    )
    run.state = "published"
    return run


def test_a_pack_stored_whole_is_read_as_it_is_and_checked_against_the_statement(imported):
    other = evidence(world.settle())
    world.import_files({"meters.csv": "start,area,neighbour,mwh\n2025-03-10T10:00Z,FR,BE,1\n"})
    content = pack.zipped(other)
    run = stored_whole(world.settle(), content, pack.sha256(other[pack.MANIFEST]))
    assert evidence_zip(run) == b"".join(keep_evidence(run).parts()) == content
    faults = published_faults(run)
    assert faults
    assert all("but the statement has" in each for each in faults)


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut short"])
def test_a_damaged_stored_pack_is_a_fault_and_no_crash(imported, content):
    (fault,) = published_faults(stored_whole(world.settle(), content, ""))
    assert "cannot be opened" in fault


def test_a_zip_with_a_damaged_file_is_refused(tmp_path):
    content = pack.zipped(pack.with_manifest({"in/a.gz": b"as it was"}))
    (tmp_path / "pack.zip").write_bytes(content.replace(b"as it was", b"as it is."))
    assert "Bad CRC" in cli.invoke("verify", tmp_path / "pack.zip").stderr


def without_last_column(content):
    return b"".join(line.rpartition(b",")[0] + b"\n" for line in content.splitlines())


def test_only_the_files_and_columns_that_a_pack_holds_are_compared(files, verify):
    older = {name: content for name, content in files.items() if name != "out/lines.csv"}
    fewer_columns = without_last_column(files["out/volumes.csv"])
    result = verify(forged(older, "out/volumes.csv", fewer_columns))
    assert result.exit_code == 0
    assert "out/lines.csv is not in this pack" in result.stderr
    assert "so they were not compared: unintended_amount_eur" in result.stderr
    assert "every figure that was compared recomputes" in result.stdout

    wrong = fewer_columns.replace(b",BE,", b",BE,1", 1)
    assert "fcp_mwh is 1" in verify(forged(older, "out/volumes.csv", wrong)).stdout


def test_what_a_later_version_added_to_a_pack_is_named_as_unchecked(files, verify):
    wider = files["out/totals.csv"].replace(b"\n", b",more\n").replace(b"\r", b"")
    result = verify(forged(files | {"out/new.csv": b"a\n1\n"}, "out/totals.csv", wider))
    assert result.exit_code == 0
    assert "out/new.csv is unknown to this version" in result.stderr
    assert "so they were not checked: more" in result.stderr


def test_a_pack_without_its_totals_does_not_verify(files, verify):
    no_amounts = forged(files, "out/totals.csv", without_last_column(files["out/totals.csv"]))
    assert "out/totals.csv: has no column amount_eur" in verify(no_amounts).stdout
    inputs = {name: each for name, each in files.items() if not name.startswith("out/")}
    result = verify(forged(inputs, "run.json", files["run.json"]))
    assert (result.exit_code, result.stdout) == (1, "out/totals.csv: is missing\n")
