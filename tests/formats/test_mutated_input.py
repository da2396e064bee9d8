"""Damaged files end in a result or a clear error."""

import gzip
import io
import os
import random
import zipfile

import pytest
from format_samples import FILES, quietly, save

from charchunk.errors import InputError
from charchunk.formats import DOCUMENT_FORMATS, read, write_documents
from charchunk.text.document import Document, Mention

ROUNDS = int(os.environ.get("CHARCHUNK_MUTATIONS", "150"))
SPLINTERS = [
    *(bytes([byte]) for byte in b'\0\t\n\r "<>&|,;[]{}-.\\\xff\xce'),
    *(b"\n\n", b"null", b"-1", b"9" * 12, b"9" * 5000, b"<!--", b"1e999", b"\\ud800", "²".encode()),
]
LABELLED = [
    Document("P00000001T0000", "On p53. TNF-α too.", (Mention(3, 6, "G", 0.5), Mention(8, 13))),
    Document("P00000002T0000", "Abl acts", (Mention(0, 3),), sentences=(((0, 3), (4, 8)),)),
]


def mutated(content, rng):
    for _ in range(rng.randint(1, 3)):
        at, other = (rng.randrange(len(content) + 1) for _ in range(2))
        size = rng.choice([0, 1, 3, 40])
        patch = rng.choice(
            [b"", rng.choice(SPLINTERS), rng.choice(SPLINTERS), content[other : other + 50]]
        )
        content = (
            content[:at] + patch + content[at + size :] if rng.random() < 0.9 else content[:at]
        )
    return content


def check(path, format, rng):
    reading = read(path, format=rng.choice([None, format]), skip_bad=(skip := rng.random() < 0.3))
    try:
        documents = quietly(reading)
    except InputError as error:
        assert not skip
        assert str(path.parent) in str(error) and len(str(error)) < 700
    else:
        assert all(isinstance(each.id, str) and each.id for each in documents)
        assert reading.summary()[0].startswith(f"Read {len(documents)} document")


@pytest.mark.parametrize("format", FILES)
def test_text_formats(tmp_path, format):
    rng = random.Random(format)
    for _ in range(ROUNDS):
        content = gzip.compress(FILES[format], mtime=0) if rng.random() < 0.05 else FILES[format]
        check(save(tmp_path, mutated(content, rng)), format, rng)


@pytest.mark.parametrize("format", DOCUMENT_FORMATS)
def test_annotation_formats(tmp_path, format):
    rng = random.Random(format)
    write_documents(LABELLED, target := tmp_path / "corpus.in", format)
    files = {path: path.read_bytes() for path in sorted(tmp_path.rglob("*")) if path.is_file()}
    for _ in range(ROUNDS):
        path = rng.choice(list(files))
        save(path.parent, mutated(files[path], rng), path.name)
        check(target, format, rng)
        save(path.parent, files[path], path.name)


def test_the_inside_of_a_workbook(tmp_path):
    rng = random.Random(0)
    sound = zipfile.ZipFile(io.BytesIO(FILES["xlsx"]))
    for _ in range(ROUNDS // 3):
        victim = rng.choice([*sound.namelist(), *["xl/worksheets/sheet1.xml"] * 5])
        with zipfile.ZipFile(path := tmp_path / "book.xlsx", "w") as archive:
            for name in sound.namelist():
                archive.writestr(
                    name, mutated(sound.read(name), rng) if name == victim else sound.read(name)
                )
        check(path, "xlsx", rng)
