"""What a run does, skips and refuses."""

import errno
import json
import os
import shutil

import pyarrow.parquet as pq
import pytest
from batch_support import ABSTRACTS, CUTOFF, parts, table, write, write_pubmed

import charchunk
from charchunk.batch import lock, task


@pytest.fixture
def files(tmp_path):
    return [write(tmp_path / "in" / f"{name}.txt", ABSTRACTS[n]) for n, name in enumerate("abc")]


def remade(before, folder):
    return [name for name, identity in parts(folder).items() if before.get(name) != identity]


def sources(result):
    return {row["doc_id"].rpartition(":")[0] for row in table(result.output)}


def test_parts_are_one_parquet_table_with_the_rows_of_nbest(batch, cli, files, out, batch_model):
    assert batch(*files).status == 0
    stored = pq.read_table(out / "parts").to_pylist()
    listed = cli("nbest", *files, "--model", batch_model, *CUTOFF, "--order", "text")
    expected = table(listed.output)
    assert len(stored) == len(expected) > 10
    for row, same in zip(stored, expected, strict=True):
        assert row.pop("document") == 1
        assert list(row) == list(same)[1:]
        for name, value in row.items():
            assert value == pytest.approx(type(value)(same[name]))
    names = sorted(path.name for path in out.iterdir())
    assert names == [".lock", "calibration.json", "manifest.json", "parts"]


def test_a_second_run_does_only_what_is_missing_or_changed(batch, cli, files, out, batch_model):
    batch(*files)
    before = parts(out)
    os.utime(files[0], (1, 1))
    assert "3 already done" in batch(*files).errors
    assert not remade(before, out)

    was = files[1].stat()
    write(files[1], ABSTRACTS[1].swapcase())
    os.utime(files[1], ns=(was.st_atime_ns, was.st_mtime_ns + 1))
    (out / "parts" / "c.txt.parquet").unlink()
    files.append(write(files[0].with_name("d.txt"), ABSTRACTS[3]))
    assert batch(*files).status == 0
    assert remade(before, out) == ["b.txt.parquet", "c.txt.parquet", "d.txt.parquet"]
    assert cli("merge", out).output == cli("nbest", *files, "--model", batch_model, *CUTOFF).output


def test_other_input_flags_make_a_file_be_read_again(batch, cli, out, tmp_path):
    file = write(tmp_path / "t.csv", f'id,title,abstract\nx,Cells,"{ABSTRACTS[0]}"\n')
    batch(file)
    assert len(table(cli("merge", out).output)) > 5
    batch(file, "--text-column", "title")
    assert all(int(row["end"]) <= 5 for row in table(cli("merge", out).output))


@pytest.mark.parametrize("damage", ["cut short", "empty", "another input's"])
def test_a_damaged_part_is_not_merged_and_is_made_again(batch, cli, files, out, damage):
    batch(*files)
    whole, part = cli("merge", out).output, out / "parts" / "a.txt.parquet"
    other = part.with_name("b.txt.parquet").read_bytes()
    write(part, {"cut short": part.read_bytes()[:-20], "empty": b""}.get(damage, other))
    refused = cli("merge", out)
    assert (refused.status, refused.output) == (1, "")
    assert "a.txt.parquet" in refused.errors
    assert "Searched 1 file" in batch(*files).errors
    assert cli("merge", out).output == whole


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--min-prob", "0.02"], "--min-prob 0.01, not --min-prob 0.02"),
        (["--context", "5"], "--context 0, not --context 5"),
        (["--model", "genes-hmm"], "model small.model"),
    ],
)
def test_other_settings_are_refused(batch, files, out, flags, said):
    batch(files[0])
    before = parts(out), (out / "manifest.json").read_bytes()
    result = batch(*files, *flags)
    assert result.status == 2
    assert said in result.errors
    assert (parts(out), (out / "manifest.json").read_bytes()) == before


def test_a_model_is_known_by_its_content(batch, files, batch_model, tmp_path):
    batch(*files)
    renamed = shutil.copy(batch_model, tmp_path / "renamed.model")
    assert "3 already done" in batch(*files, "--model", renamed).errors
    namesake = tmp_path / batch_model.name
    charchunk.load("genes-hmm").save(namesake)
    assert batch(*files, "--model", namesake).status == 2


def test_bad_files_are_reported_and_the_others_finish(batch, cli, files, out, tmp_path):
    bad = write_pubmed(tmp_path / "bad.xml", (1, ABSTRACTS[4]), (2, ABSTRACTS[5]))
    whole = bad.read_bytes()
    write(bad, whole[:-60])
    result = batch(bad, tmp_path / "absent.txt", *files)
    assert result.status == 1
    assert "bad.xml, line 3: the file is cut short" in result.errors
    assert "absent.txt: no such file" in result.errors
    assert list(parts(out)) == ["a.txt.parquet", "b.txt.parquet", "c.txt.parquet"]

    refused = cli("merge", out, "-o", tmp_path / "list.tsv")
    assert refused.status == 1
    assert "lacks 2 of 5 inputs" in refused.errors
    assert "cut short" in refused.errors
    assert not (tmp_path / "list.tsv").exists()
    partial = cli("merge", out, "--partial")
    assert (partial.status, sources(partial)) == (0, {"a.txt", "b.txt", "c.txt"})
    assert "lacks 2 of 5 inputs" in partial.errors
    assert "Expected recall" not in partial.errors

    write(bad, whole)
    assert batch(bad).status == cli("merge", out).status == 0


def test_a_file_that_turns_bad_loses_its_stale_part(batch, cli, files, out):
    batch(*files)
    write(files[0], b"%PDF-1.4\n")
    assert batch(*files).status == cli("merge", out).status == 1
    assert "a.txt.parquet" not in parts(out)


def test_skipped_records_are_listed_again_by_the_merge(batch, cli, out, tmp_path):
    file = write_pubmed(tmp_path / "f.xml", (1, ABSTRACTS[0]), (2, "BROKEN"))
    write(file, file.read_bytes().replace(b"BROKEN", b"<i>"))
    assert batch(file).status == 1
    for result in batch(file, "--skip-bad"), cli("merge", out):
        assert result.status == 0
        assert "f.xml, line 3: malformed XML" in result.errors


def test_a_file_that_changes_while_it_is_read_gets_no_part(batch, files, out, monkeypatch):
    class Growing(task.InputFile):
        def __iter__(self):
            yield from super().__iter__()
            write(files[0], ABSTRACTS[0] + "\nMore.")

    monkeypatch.setattr(task, "InputFile", Growing)
    assert "a.txt: the file changed while it was being read" in batch(files[0]).errors
    assert not parts(out)


def test_earlier_inputs_stay_until_pruned(batch, cli, files, out):
    batch(*files[:2])
    files[0].unlink()
    assert "also holds 2 inputs" in batch(files[2]).errors
    assert batch(*files, "--prune").status == 2
    assert sources(cli("merge", out)) == {"a.txt", "b.txt", "c.txt"}
    assert batch(*files[1:], "--prune").status == 0
    assert sources(cli("merge", out)) == {"b.txt", "c.txt"}
    assert len(parts(out)) == 2


def test_moved_inputs_are_not_searched_or_listed_twice(batch, cli, files, out, tmp_path):
    batch(*files)
    before, whole = parts(out), cli("merge", out).output
    assert batch(shutil.move(tmp_path / "in", tmp_path / "elsewhere")).status == 0
    assert not remade(before, out)
    assert cli("merge", out).output == whole


def test_files_and_ids_of_one_name_stay_apart(batch, cli, out, tmp_path):
    names = ["x/same.txt", "y/same.txt", "z/SAME.txt", "_été 1.txt"]
    for number, name in enumerate(names):
        file = write(tmp_path / name, f"id1\t{ABSTRACTS[number]}\nid2\t{ABSTRACTS[5]}\n")
        assert batch(file).status == 0
        file.unlink()
    assert sources(cli("merge", out)) == {"same.txt", *names[1:2], "SAME.txt", names[3]}
    assert len({name.lower() for name in parts(out)}) == 4
    assert pq.read_table(out / "parts").num_rows == len(table(cli("merge", out).output))


def test_an_output_folder_among_the_inputs_is_not_read(batch, files, tmp_path):
    batch(tmp_path)
    again = batch(tmp_path)
    assert again.status == 0
    assert "Searched 0 files" in again.errors


def test_bad_usage_leaves_nothing_behind(batch, files, out, tmp_path):
    assert batch("-").status == 2
    assert batch(*files, "--recall", "0.9").status == 2
    assert batch(*files, "--encoding", "klingon").status == 2
    assert batch(tmp_path / "absent.txt").status == 1
    assert not out.exists()
    write(out / "thesis.txt", "mine")
    assert "holds other files" in batch(*files).errors
    assert list(out.iterdir()) == [out / "thesis.txt"]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda stored: stored.update(version=2), "upgrade charchunk"),
        (lambda stored: stored.pop("format"), "it lacks 'format'"),
        (lambda stored: stored["settings"].update(cutoff="low"), "cutoff cannot be 'low'"),
        (lambda stored: stored.update(inputs=[3]), "not the manifest"),
        (lambda stored: stored["inputs"].append(stored["inputs"][0]), "a part twice"),
        (lambda stored: stored["inputs"][0].update(part="../x.parquet"), "not the name of a part"),
    ],
)
def test_a_strange_manifest_is_refused(batch, cli, files, out, change, said):
    batch(files[0])
    stored = json.loads((out / "manifest.json").read_bytes())
    change(stored)
    write(out / "manifest.json", json.dumps(stored))
    for result in batch(*files), cli("merge", out):
        assert result.status == 1
        assert said in result.errors


def test_a_file_system_without_locks_gets_a_warning(batch, files, monkeypatch):
    def refuse(descriptor):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(lock, "_lock", refuse)
    result = batch(*files)
    assert result.status == 0
    assert "cannot be locked" in result.errors


def test_a_full_disk_stops_the_run_and_leaves_no_part(batch, cli, files, out, monkeypatch):
    """The worst moment: every byte of the part, footer and all, has been handed over."""

    def sync(descriptor):
        if list(out.glob(".unfinished/*/.b.txt.parquet.*")):
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", sync)
        result = batch(*files)
    assert result.status == 1
    assert f"{out}: cannot write the part for b.txt: No space left on device" in result.errors
    assert [path.name for path in out.rglob("*.parquet*")] == ["a.txt.parquet"]
    assert cli("merge", out).status == 1
    assert "Searched 2 files" in batch(*files).errors
