"""From a folder to one list."""

import random
import shutil

import numpy as np
import pyarrow.parquet as pq
import pytest
from batch_support import ABSTRACTS, CUTOFF, table, write, write_pubmed

import charchunk
from charchunk.batch import part
from charchunk.batch.merging import Merge
from charchunk.batch.revisions import Revisions, key_of, pack_history, unpack_history
from charchunk.errors import CharchunkError
from charchunk.ranking import ordering
from charchunk.ranking.request import Request

UNICODE = "“TNF-α” and TNF-𝛼 🧬 bind IL-1β in naïve cells, as BRCA1 does."


def genes(result):
    """The gene named in each PMID's title, in tests that use only these four."""
    assert result.status == 0
    wanted = ("BRCA1", "TP53", "EGFR", "STAT3")
    found = [(int(row["doc_id"]), row["text"]) for row in table(result.output)]
    return sorted(pair for pair in found if pair[1] in wanted)


def title(gene):
    return f"Expression of {gene} was reduced."


@pytest.fixture
def files(tmp_path):
    texts = ["\n".join(ABSTRACTS), "", UNICODE, "\n".join([*ABSTRACTS[:3], UNICODE])]
    return [write(tmp_path / f"{number}.txt", text) for number, text in enumerate(texts)]


@pytest.mark.parametrize(
    "flags",
    [
        ["--min-prob", "0.01"],
        ["--min-prob", "0.5"],
        ["--min-prob", "0.01", "--order", "text"],
        ["--recall", "0.3"],
        ["--top", "25"],
        ["--top", "25", "--order", "text"],
        ["--top", "9", "--format", "csv"],
        ["--top", "9", "--format", "jsonl"],
    ],
)
def test_the_list_is_that_of_nbest(batch, cli, files, out, batch_model, flags):
    batch(*files, "--context", 12)
    expected = cli("nbest", *files, "--model", batch_model, "--context", 12, *flags)
    merged = cli("merge", out, *flags)
    assert merged.output == expected.output
    assert merged.output.count("\n") >= 9
    assert merged.errors.splitlines()[-1] == expected.errors.splitlines()[-1]


def test_the_list_is_the_same_when_it_spills(batch, collection, is_as_nbest, out, monkeypatch):
    monkeypatch.setattr("charchunk.text.batch.BATCH_CHARACTERS", 30_000)
    monkeypatch.setattr(part, "_GROUP_ROWS", 2000)
    monkeypatch.setattr(part, "BLOCK_ROWS", 1000)
    monkeypatch.setattr(ordering, "MEMORY_BYTES", 400_000)
    batch(*collection.files)
    assert pq.read_metadata(out / "parts" / "file1.xml.gz.parquet").num_row_groups > 1
    assert is_as_nbest(out)


def test_binary_formats(batch, cli, files, out, tmp_path):
    batch(*files)
    texts = [row["text"] for row in table(cli("merge", out).output)]
    assert cli("merge", out, "-o", out / "list.parquet").status == 0
    assert pq.read_table(out / "list.parquet")["text"].to_pylist() == texts
    assert cli("merge", out, "-o", tmp_path / "list.xlsx").status == 0
    listed = charchunk.read(tmp_path / "list.xlsx", text_columns=["text"])
    assert [document.text for document in listed] == texts


def test_a_folder_with_no_rows_gives_a_header(batch, cli, files, out):
    batch(files[1])
    for flags in [], ["--top", "3"]:
        assert cli("merge", out, *flags).output.split()[::7] == ["rank", "recall"]


def test_what_cannot_be_merged_is_refused(batch, cli, files, out, tmp_path):
    assert "no such folder" in cli("merge", out).errors
    assert "no manifest.json" in cli("merge", tmp_path).errors
    batch(*files)
    assert "only the rows for --min-prob 0.01" in cli("merge", out, "--min-prob", "0.001").errors
    for own in "manifest.json", "parts/list.parquet":
        assert "belongs to the batch" in cli("merge", out, "-o", out / own).errors
    (out / "calibration.json").unlink()
    assert "calibration.json" in cli("merge", out).errors
    batch(*files)
    assert cli("merge", out).status == 0
    shutil.rmtree(out / "parts")
    assert "no input has been searched" in cli("merge", out, "--partial").errors


def test_damage_inside_a_part_is_noticed(batch, cli, files, out, tmp_path):
    batch(*files)
    path = out / "parts" / "0.txt.parquet"
    column = pq.read_metadata(path).row_group(0).column(5)
    assert column.path_in_schema == "probability"
    content = bytearray(path.read_bytes())
    content[column.data_page_offset + column.total_compressed_size // 2] ^= 1
    write(path, bytes(content))
    result = cli("merge", out, "-o", tmp_path / "list.tsv")
    assert result.status == 1
    assert "0.txt.parquet: cannot read this part" in result.errors
    assert not (tmp_path / "list.tsv").exists()


def test_a_part_replaced_during_the_merge_is_noticed(batch, files, out):
    batch(*files)
    blocks = Merge(out, Request(order="text")).table()
    next(blocks)
    batch(write(files[3], UNICODE))
    with pytest.raises(CharchunkError, match="changed during the merge"):
        list(blocks)


def test_later_copies_and_deletions_win(batch, cli, out, tmp_path):
    first = [(pmid, title("BRCA1")) for pmid in range(1, 7)]
    second = [(2, title("TP53")), (3, ""), (7, title("TP53")), (7, title("EGFR")), 4, 5]
    files = [
        write_pubmed(tmp_path / "z.xml.gz", *first),
        write_pubmed(tmp_path / "y.xml", *second),
        write_pubmed(tmp_path / "x.xml", (5, title("STAT3"))),
        write_pubmed(tmp_path / "w.xml", 6, 999),
    ]
    batch(*files)
    assert "3" not in pq.read_table(out / "parts" / "y.xml.parquet")["doc_id"].to_pylist()
    result = cli("merge", out)
    assert genes(result) == [(1, "BRCA1"), (2, "TP53"), (5, "STAT3"), (7, "EGFR")]
    assert "Left out 6 PubMed records" in result.errors
    assert [row["rank"] for row in table(result.output)][:4] == ["1", "2", "3", "4"]


def test_the_highest_version_that_stands_wins(batch, cli, out, tmp_path):
    old, new = title("BRCA1"), title("TP53")
    baseline = [item for pmid in "1234" for item in ((f"{pmid}.2", new), (f"{pmid}.1", old))]
    update = [("1.1", title("EGFR")), "2.1", "3.2", "4.1", "4.2", ("5.x", old), ("5.0", new)]
    batch(write_pubmed(tmp_path / "a.xml", *baseline), write_pubmed(tmp_path / "b.xml", *update))
    assert genes(cli("merge", out)) == [(1, "TP53"), (2, "TP53"), (3, "BRCA1"), (5, "TP53")]


def test_only_pubmeds_formats_replace_records(batch, cli, out, tmp_path):
    passages = "".join(f"12345678,{title(gene)}\n" for gene in ("TP53", "EGFR"))
    medline = f"PMID- 12345678\nTI  - {title('STAT3')}\nSO  - J. 2020.\n"
    batch(
        write_pubmed(tmp_path / "a.xml", (12345678, title("BRCA1"))),
        write(tmp_path / "b.csv", f"pmid,abstract\n{passages}"),
        write(tmp_path / "c.nbib", medline),
    )
    assert [gene for _, gene in genes(cli("merge", out))] == ["EGFR", "STAT3", "TP53"]


def test_files_apply_as_given_and_a_retry_keeps_its_place(batch, cli, out, tmp_path):
    old = write_pubmed(tmp_path / "old.xml", (1, title("BRCA1")))
    new = write_pubmed(tmp_path / "new.xml", (1, title("TP53")))
    for files, gene in ([old], "BRCA1"), ([new], "TP53"), ([old], "TP53"), ([new, old], "BRCA1"):
        batch(*files)
        assert genes(cli("merge", out)) == [(1, gene)]


def test_nlm_files_apply_by_number_whenever_they_arrive(batch, cli, out, tmp_path):
    batch(write_pubmed(tmp_path / "a" / "pubmed25n1275.xml.gz", (1, title("TP53")), 2))
    baseline = [(1, title("BRCA1")), (2, title("EGFR"))]
    batch(write_pubmed(tmp_path / "b" / "pubmed25n0001.xml.gz", *baseline))
    assert genes(cli("merge", out)) == [(1, "TP53")]


@pytest.mark.parametrize("files", [1, 2, 5, 255, 256, 300])
def test_revisions_agree_with_replaying_the_files(files):
    generator = random.Random(files)
    for _ in range(10):
        keys = {key_of(p, v): (p, v) for p in (1, 2, 3, 99_999_999) for v in (1, 2, 3, 9999)}
        events = [0, *keys, *(-key for key in keys)]
        histories = [generator.choices(events, k=generator.randrange(14)) for _ in range(files)]
        stored = (unpack_history(pack_history(np.array(each, np.int64))) for each in histories)
        revisions, places = Revisions(stored, files), {}
        for file, history in enumerate(histories):
            for place, key in enumerate(history):
                if key > 0:
                    places[keys[key]] = (file, place)
                elif key:
                    places.pop(keys[-key], None)
        winners = {pmid: where for (pmid, _), where in sorted(places.items())}.values()
        for file, history in enumerate(histories):
            expected = [
                key == 0 or (file, place) in winners
                for place, key in enumerate(history)
                if key >= 0
            ]
            assert revisions.standing(file, np.array(history, np.int64)).tolist() == expected


def test_a_real_update_file_replaces_its_own_copy(batch, cli, out, shared, batch_model, tmp_path):
    real = shared / "exports" / "pubmed-xml" / "update.xml.gz"
    batch(real, shutil.copy(real, tmp_path / "again.xml.gz"))
    merged = cli("merge", out)
    is_same = merged.output == cli("nbest", real, "--model", batch_model, *CUTOFF).output
    assert is_same
    assert "Left out 604 PubMed records" in merged.errors
