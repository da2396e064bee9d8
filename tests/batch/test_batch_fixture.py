"""A folder as format version 1 wrote it. Users keep such folders: never make this one again.

A new format gets a new fixture beside it. The model was a small HMM that is not kept.
"""

import json
import shutil

import pyarrow.parquet as pq
from batch_support import ROOT, table

from charchunk.batch.folder import Folder
from charchunk.batch.manifest import FORMAT_VERSION
from charchunk.batch.planning import find_files, make_plan
from charchunk.formats.source import Options

FIXTURE = ROOT / "tests" / "fixtures" / "batch-v1"


def test_it_merges_as_it_did_and_is_left_untouched(cli):
    before = sorted(FIXTURE.rglob("*"))
    result = cli("merge", FIXTURE / "folder")
    assert result.output == (FIXTURE / "merged.tsv").read_text(encoding="utf-8")
    assert {row["doc_id"] for row in table(result.output)} == {"101", "102", "notes.txt:1"}
    assert "MDM2" in result.output
    assert "TP53" not in result.output
    assert sorted(FIXTURE.rglob("*")) == before


def test_its_parts_still_count_as_done(tmp_path):
    copy = shutil.copytree(FIXTURE, tmp_path / "copy")
    folder = Folder(copy / "folder")
    files = find_files([copy / "inputs"], folder)
    plan = make_plan(files, folder, folder.read_manifest(), Options(), prune=False)
    assert (len(plan.current), len(plan.inputs), plan.pending) == (3, 3, [])


def layout(folder):
    manifest = json.loads((folder / "manifest.json").read_bytes())
    part = pq.ParquetFile(folder / "parts" / "notes.txt.parquet")
    return [
        [*manifest, *manifest["settings"], *manifest["inputs"][0]],
        [(column.name, column.type) for column in part.schema_arrow],
        sorted(part.metadata.metadata),
        list(json.loads(part.metadata.metadata[b"charchunk"])),
        list(json.loads((folder / "calibration.json").read_bytes())),
    ]


def test_what_is_written_today_has_the_layout_of_its_version(batch, out):
    fixture = FIXTURE.with_name(f"batch-v{FORMAT_VERSION}")
    assert batch(fixture / "inputs", "--context", 10).status == 0
    assert layout(out) == layout(fixture / "folder")
