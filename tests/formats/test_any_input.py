"""What holds for every format: encodings, compression, folders, pipes, refusals and limits."""

import gzip
import io
import subprocess
import sys
import zipfile

import pytest
from format_samples import EXPECTED, FILES, TEXT_FILES, pairs, quietly, save, texts

import charchunk
from charchunk.errors import CharchunkWarning, InputError, UsageError
from charchunk.formats import inputs, limits, read

SAVED_AS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "empty lines around": lambda text: f"\n\n{text}\n\n\n".encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in two members": lambda text: b"".join(
        gzip.compress(x.encode()) for x in (text[:99], text[99:])
    ),
}


@pytest.mark.parametrize("format", FILES)
def test_every_format_gives_the_same_documents_detected_or_named(tmp_path, format):
    path = save(tmp_path, FILES[format])
    assert pairs(read(path)) == pairs(read(path, format=format)) == EXPECTED


def test_every_format_gives_the_same_ranked_list(tmp_path):
    chunker = charchunk.load()
    expected = list(chunker.rank([charchunk.Document(*pair) for pair in EXPECTED], min_prob=0.01))
    assert "p53" in {row.text for row in expected}
    for content in FILES.values():
        assert list(chunker.rank(read(save(tmp_path, content)), min_prob=0.01)) == expected


@pytest.mark.parametrize("format", TEXT_FILES)
@pytest.mark.parametrize("way", SAVED_AS)
def test_the_way_a_file_was_saved_makes_no_difference(tmp_path, format, way):
    assert pairs(quietly(read(save(tmp_path, SAVED_AS[way](TEXT_FILES[format]))))) == EXPECTED


@pytest.mark.parametrize("format", TEXT_FILES)
@pytest.mark.parametrize("size", [4, 7, 61])
def test_chunks_may_end_anywhere(tmp_path, monkeypatch, format, size):
    monkeypatch.setattr(inputs, "CHUNK_BYTES", size)
    for way in ("crlf", "utf-16", "gzip in two members", "mark"):
        assert pairs(read(save(tmp_path, SAVED_AS[way](TEXT_FILES[format])))) == EXPECTED


@pytest.mark.parametrize("format", TEXT_FILES)
def test_files_joined_end_to_end(tmp_path, format):
    reading = read(save(tmp_path, TEXT_FILES[format].encode("utf-8-sig") * 2))
    assert pairs(reading) == EXPECTED * 2
    assert "3 repeated identifiers" in " ".join(reading.summary())


@pytest.mark.parametrize("format", FILES)
def test_standard_input_can_be_read_twice(monkeypatch, format):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(FILES[format]))))
    reading = read("-")
    assert pairs(reading) == pairs(reading) == EXPECTED
    assert reading.progress()[1] is None


def test_a_long_pipe_is_read_once_and_then_refused(monkeypatch):
    monkeypatch.setattr(limits, "REPLAY_BYTES", 300_000)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((b"p53. " * 200 + b"\n") * 900)))
    reading = read("-")
    assert len(list(reading)) == 900
    with pytest.raises(InputError, match="twice"):
        list(reading)


def test_a_guessed_code_page_is_announced_and_can_be_overridden(tmp_path):
    late = b"p53 binds.\n" * 40_000 + "Müller cells.".encode("cp1252")
    with pytest.warns(CharchunkWarning, match="--encoding"):
        assert texts(tmp_path, late)[-1] == "Müller cells."
    assert texts(tmp_path, "Müller".encode("mac-roman"), encoding="mac-roman") == ["Müller"]


def test_damaged_utf8_names_the_line_and_the_flag(tmp_path):
    with pytest.raises(InputError, match=r"line 3: .*0xFF.*--encoding"):
        texts(tmp_path, "TNF-α.\nIL-6.\n".encode() + b"a\xff.\n")


def test_offsets_and_text_stay_as_read(tmp_path):
    line = "“TNF‑𝛼” 🙂 and e\u0301\u00a0IL-6\u2028bind\x0c p53."
    assert texts(tmp_path, line + "\n") == [line]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", []),
        ("\n \n", []),
        ("p53 binds.\n\nMDM2 too.\nAnd Abl.\n", ["p53 binds.", "MDM2 too.", "And Abl."]),
        ("p53\nmTOR\nBRCA1\n", ["p53", "mTOR", "BRCA1"]),
        (
            "Loss of the tumour\nsuppressor p53.\n\nIL-6\nis high.\n",
            ["Loss of the tumour suppressor p53.", "IL-6 is high."],
        ),
        (
            "The tumour suppressor p53 is held by\nits partner MDM2.",
            ["The tumour suppressor p53 is held by its partner MDM2."],
        ),
        (
            "A study of p53 in the livers of old mice\nRoles of Abl in the brains of young flies\n",
            None,
        ),
        ("We searched title, abstract, and keywords for p53.\nIt was rare, and late.\n", None),
        ("a\tOn p53.\nb\tAbstract\nc\tOn Abl.\n", ["On p53.", "Abstract", "On Abl."]),
        ('a\t"On ""p53""."\nb\t"Abl."\n', ['On "p53".', '"Abl."']),
        ("We weighed them.\nHead, body, tail\n", None),
        ("Abstract\nWe studied p53.\n", None),
        ("[A title in brackets].\n<p53> rose.\n", None),
        ("We gave vitamin B\nIt was type I\n", None),
        ("1. First we made p53.\n2. Then MDM2.\n", None),
    ],
)
def test_plain_text_layouts(tmp_path, content, expected):
    assert texts(tmp_path, content) == (content.splitlines() if expected is None else expected)


def test_the_layout_can_be_named(tmp_path):
    assert texts(tmp_path, "A.\nB.\n\nC.", format="paragraphs") == ["A. B.", "C."]
    assert texts(tmp_path, "of the\ngene\n\nC.", format="lines") == ["of the", "gene", "C."]


def test_documents_of_different_files_stay_apart(tmp_path):
    (tmp_path / "sub").mkdir()
    save(tmp_path, "One.\n", "a.txt")
    save(tmp_path, "id,text\nx,Two.\n", "b.csv")
    save(tmp_path, "id,text\nx,Three.\n", "sub/c.csv")
    save(tmp_path, b"\0\1", ".DS_Store")
    reading = read(tmp_path)
    assert pairs(reading) == [("a.txt:1", "One."), ("x", "Two."), ("c.csv:x", "Three.")]
    assert reading.progress() == (37, 37)
    save(tmp_path, "Four.\n", "sub/a.txt")
    assert len({document.id for document in read(tmp_path)}) == 4


def zipped(name, content="x"):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize("format", [None, "text"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7\nBT (p53) Tj ET", "PDF"),
        (gzip.compress(b"%PDF-1.7\n"), "PDF"),
        (zipped("word/document.xml"), "Word"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Word"),
        (b"{\\rtf1 p53}", "Word"),
        (zipped("a.txt"), "zip archive"),
        (bytes(range(256)) * 4, "binary"),
        (bytes(500), "binary"),
        (b"p53.\n" * 2000 + b"a\0", "line 2001.*zero byte"),
        (gzip.compress(b"p53 binds.\n" * 99)[:-9], "cut short"),
        (gzip.compress(b"p53 binds.\n" * 99)[:-8] + bytes(8), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_named(tmp_path, content, cause, format):
    with pytest.raises(InputError, match=cause):
        texts(tmp_path, content, format=format)


@pytest.mark.parametrize(
    "content",
    ["<!DOCTYPE html><p>p53", "<xml><records/></xml>", "@article{a,", '// note\n{"text": "a"}'],
)
def test_unknown_markup_is_read_only_on_request(tmp_path, content):
    with pytest.raises(InputError, match="--input-format text"):
        texts(tmp_path, content)
    assert texts(tmp_path, content, format="lines") == content.splitlines()


def test_skip_bad_reports_a_whole_file(tmp_path):
    reading = read(save(tmp_path, b"%PDF-1.4", "a.pdf"), save(tmp_path, "p53."), skip_bad=True)
    assert [document.text for document in reading] == ["p53."]
    assert "a.pdf: this is a PDF" in reading.summary()[-1]


@pytest.mark.parametrize("format", TEXT_FILES)
def test_the_limit_on_a_document(tmp_path, monkeypatch, format):
    monkeypatch.setattr(limits, "DOCUMENT_CHARACTERS", 5000)
    monkeypatch.setattr(inputs, "CHUNK_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        texts(tmp_path, TEXT_FILES[format].replace("We raised", "word " * 4000))


def test_the_limits_on_expansion(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_FREE_BYTES", 100_000)
    for bomb in (gzip.compress(b"\n" * 3_000_000), zipped("xl/workbook.xml", " " * 3_000_000)):
        with pytest.raises(InputError, match="limit"):
            texts(tmp_path, bomb)


def test_bad_arguments_are_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read(tmp_path / "absent")
    with pytest.raises(InputError, match="no files"):
        read(tmp_path)
    for options in ({"format": "pdf"}, {"encoding": "klingon"}, {"encoding": "hex"}):
        with pytest.raises(UsageError):
            read(save(tmp_path, "p53"), **options)


def test_plain_text_needs_no_heavy_library(tmp_path):
    script = "import sys, charchunk; list(charchunk.read(sys.argv[1])); print(*sys.modules)"
    output = subprocess.check_output(
        [sys.executable, "-c", script, save(tmp_path, "p53.")], text=True
    )
    assert not {"lxml", "pyarrow", "openpyxl", "numba"} & set(output.split())
