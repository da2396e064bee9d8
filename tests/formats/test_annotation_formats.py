"""Reading and writing annotations."""

import json
import random

import bioc
import pytest
from bioc import biocjson, biocxml, pubtator
from format_samples import pairs, quoted, save

from charchunk.errors import CharchunkError, CharchunkWarning, InputError
from charchunk.formats import DOCUMENT_FORMATS, read, write_documents
from charchunk.text.document import Document, Mention

WORDS = ["p53", "TNF-α", "𝛼", "🙂", "<b>&amp;", '"', "=1", "a|t|b", "binds.", "The", "#", "x\\n"]


def invented_documents(overlapping, gaps=" "):
    rng = random.Random(1)
    for number in range(40):
        text, edges = "Start", []
        for word in rng.choices(WORDS, k=rng.randrange(2, 14)):
            text += rng.choice(gaps) + word
            edges.append((len(text) - len(word), len(text)))
        firsts = [
            first
            for first in range(0, len(edges) - 1, 1 if overlapping else 2)
            if rng.random() < 0.6
        ]
        mentions = tuple(
            Mention(
                edges[first][0],
                edges[first + rng.randrange(2)][1],
                rng.choice("GF"),
                0.5 ** (first * 4),
            )
            for first in firsts
        )
        yield Document(f"d{number:02}", text, mentions)


def round_trip(folder, documents, format):
    target = folder / ("corpus.in" if format == "bc2gm" else "corpus")
    write_documents(documents, target, format)
    return list(read(target))


@pytest.mark.parametrize("format", ["jsonl", "pubtator", "bioc-xml", "bioc-json", "brat"])
@pytest.mark.parametrize("gaps", [" ", " \t\n\u2028"])
def test_round_trip_with_overlaps_and_probabilities(tmp_path, format, gaps):
    documents = list(invented_documents(True, gaps))
    for before, after in zip(documents, round_trip(tmp_path, documents, format), strict=True):
        text = " ".join(before.text.split()) if format == "pubtator" else before.text
        assert after == Document(before.id, text, before.mentions)
        expected = [mention.probability for mention in before.mentions]
        assert [m.probability for m in after.mentions] == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("format", ["conll", "bc2gm"])
def test_round_trip_of_characters_and_boundaries(tmp_path, format):
    def squeezed(document):
        found = [("".join(text.split()), kind) for text, kind in quoted(document)]
        kept = found if format == "conll" else [text for text, _ in found]
        return document.id, "".join(document.text.split()), kept

    documents = list(invented_documents(format == "bc2gm", " \t\n"))
    once = round_trip(tmp_path, documents, format)
    assert list(map(squeezed, once)) == list(map(squeezed, documents))
    assert round_trip(tmp_path, once, format) == once


@pytest.mark.parametrize("format", [name for name in DOCUMENT_FORMATS if name != "brat"])
def test_no_documents(tmp_path, format):
    assert round_trip(tmp_path, [], format) == []


def test_json_lines_hold_everything(tmp_path):
    whole = Document(
        "a", "p53 x", alternatives=(Mention(0, 5),), article="7", sentences=(((0, 3), (4, 5)),)
    )
    assert round_trip(tmp_path, [whole, Document("b", "")], "jsonl") == [whole, Document("b", "")]


@pytest.mark.parametrize(("format", "module"), [("bioc-xml", biocxml), ("bioc-json", biocjson)])
def test_the_bioc_package_reads_our_bioc(tmp_path, format, module):
    documents = list(invented_documents(True))
    write_documents(documents, tmp_path / "out", format)
    with (tmp_path / "out").open(encoding="utf-8") as stream:
        collection = module.load(stream)
    bioc.validate(collection)
    for ours, theirs in zip(documents, collection.documents, strict=True):
        assert [(a.text, a.infons["type"]) for a in theirs.passages[0].annotations] == quoted(ours)


def test_the_bioc_package_reads_our_pubtator(tmp_path):
    mentions = (Mention(3, 13, "G", 0.25), Mention(3, 6), Mention(22, 27))
    document = Document("7", "On p53. Abl-1 binds. (TNF-α).", mentions)
    write_documents([document], tmp_path / "out", "pubtator")
    (theirs,) = pubtator.loads((tmp_path / "out").read_text(encoding="utf-8"))
    assert (theirs.title, theirs.abstract) == ("On p53. Abl-1 binds.", "(TNF-α).")
    assert [(a.text, a.type) for a in theirs.annotations] == quoted(document)


def test_conll_cuts_tokens_at_mentions_and_counts_overlaps(tmp_path):
    mentions = (Mention(1, 4, "G", 0.9), Mention(0, 4, "G", 0.1))
    with pytest.warns(CharchunkWarning, match="1 mention left out"):
        (found,) = round_trip(tmp_path, [Document("a", "hp53 acts", mentions)], "conll")
    assert (found.text, quoted(found)) == ("h p53 acts", [("p53", "G")])


def test_an_identifier_never_becomes_a_path(tmp_path):
    names = ["../up", str(tmp_path / "absolute"), "..", "a\\b", "CON", "x", "X", "x", "é" * 300]
    write_documents([Document(name, name) for name in names], tmp_path / "out", "brat")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    found = pairs(read(tmp_path / "out"))
    assert sorted(text for _, text in found) == sorted(names)
    assert ("../up", "../up") in found


def test_other_annotations_are_never_replaced(tmp_path):
    save(tmp_path, "theirs", "GENE.eval")
    for target, format in ((tmp_path, "brat"), (tmp_path / "new.in", "bc2gm")):
        with pytest.raises(CharchunkError, match="new"):
            write_documents([Document("a", "b")], target, format)


@pytest.mark.parametrize("format", DOCUMENT_FORMATS)
def test_a_failure_leaves_no_output(tmp_path, format):
    def failing():
        yield Document("a", "b")
        raise InputError("in", "bad")

    with pytest.raises(InputError):
        round_trip(tmp_path, failing(), format)
    assert not list(tmp_path.iterdir())


def test_bc2gm_offsets_alternatives_and_articles(tmp_path):
    save(tmp_path, "P00000042T0000|2 13|human insulin\nP00000099A0001|0 1|xy\n", "GENE.eval")
    save(tmp_path, "P00000042T0000|7 13|insulin\n", "ALTGENE.eval")
    path = save(tmp_path, "P00000042T0000 On  human insulin.\n", "train.in")
    expected = Document(
        "P00000042T0000",
        "On  human insulin.",
        (Mention(4, 17),),
        alternatives=(Mention(10, 17),),
        article="42",
    )
    assert list(reading := read(path)) == list(read(tmp_path)) == [expected]
    assert "1 annotation could not be used" in reading.summary()[-1]
    with pytest.raises(InputError, match=r"name the \.in file"):
        list(read(tmp_path / "GENE.eval"))
    save(tmp_path, "P00000042T0000|2 15|x\n", "GENE.eval")
    with pytest.raises(InputError, match=r"GENE\.eval, line 1"):
        list(read(path))


def test_pubtator_drift_repeats_and_relations(tmp_path):
    lines = [
        "3\t6\tp53\tG\t7157",
        "3\t6\tp53\tG",
        "9\t12\tAbl\tG",
        "0\t2\tMyc\tG",
        "Bind\t7157\t25\tNovel",
    ]
    content = "1|t|On p53.\n1|a|Abl too.\n" + "".join(f"1\t{line}\n" for line in lines)
    (document,) = reading = read(save(tmp_path, content))
    assert quoted(document) == [("p53", "G"), ("Abl", "G")]
    assert reading.summary()[1].startswith("1 annotation moved")
    assert reading.summary()[2].startswith("3 annotations could not be used: 1 repeated, 1 not m")
    with pytest.raises(InputError, match="line 8: offsets 10-99"):
        list(read(save(tmp_path, content + "1\t10\t99\tx\tG\n")))


def annotation(text, *spans):
    locations = [{"offset": start, "length": length} for start, length in spans]
    return {"infons": {"type": "G"}, "text": text, "locations": locations}


@pytest.mark.parametrize(
    "size", [len, lambda text: len(text.encode())], ids=["characters", "bytes"]
)
def test_bioc_gaps_sentences_references_and_units(tmp_path, size):
    title, second = "αβγ p53.", size("αβγ p53.") + 3
    labels = [annotation("Abl", (second + size("𝛼 "), 3)), annotation("x", (0, 1), (second, 1))]
    passages = [
        {"offset": 0, "text": title, "annotations": [annotation("p53", (size("αβγ "), 3))]},
        {
            "offset": second,
            "sentences": [{"offset": second, "text": "𝛼 Abl.", "annotations": labels}],
        },
        {
            "offset": 40,
            "infons": {"section_type": "REF"},
            "text": "Myc",
            "annotations": [annotation("Myc", (40, 3))],
        },
    ]
    (document,) = reading = read(
        save(tmp_path, json.dumps([{"documents": [{"passages": passages}]}]))
    )
    assert (document.text, quoted(document)) == ("αβγ p53.   𝛼 Abl.", [("p53", "G"), ("Abl", "G")])
    assert reading.summary()[-1].endswith("1 in references, 1 discontinuous.")


def test_bioc_passages_that_all_claim_offset_zero(tmp_path):
    passages = [
        {"offset": 0, "text": x, "annotations": [annotation(x, (0, 3))]} for x in ("p53", "Abl")
    ]
    (document,) = read(save(tmp_path, json.dumps({"passages": passages})))
    assert (document.text, quoted(document)) == ("p53 Abl", [("p53", "G"), ("Abl", "G")])


@pytest.mark.parametrize("start", [8, 9])
def test_brat_with_windows_lines_counted_or_not(tmp_path, start):
    save(tmp_path, "On p53.\r\nAbl gene and x", "a.txt")
    lines = [
        f"T1\tG {start} {start + 3}\tAbl",
        f"T2\tG {start} {start + 8}\tAbl gene",
        "T3\tG 0 2;8 11\tOn Abl",
        "R1\tBinds Arg1:T1 Arg2:T2",
        "E1\tBinding:T1",
    ]
    path = save(tmp_path, "\r\n".join(lines), "a.ann")
    for name in (path, tmp_path / "a.txt", tmp_path):
        (document,) = reading = read(name)
        assert quoted(document) == [("Abl", "G"), ("Abl gene", "G")]
        assert reading.summary()[-1].startswith("3 annotations could not be used")


@pytest.mark.parametrize("separator", [" ", "\t", " NN "])
@pytest.mark.parametrize("tags", ["I-G I-G O I-G I-F", "B-G I-G O B-G B-F", "B-G E-G O S-G S-F"])
def test_conll_schemes(tmp_path, separator, tags):
    rows = zip(["human", "p53", "#", "Abl", "kinases"], tags.split(), strict=True)
    sentence = "".join(f"{token}{separator}{tag}\n" for token, tag in rows) + "\n"
    expected = [("human p53", "G"), ("Abl", "G"), ("kinases", "F")]
    assert [quoted(each) for each in read(save(tmp_path, sentence * 2))] == [expected] * 2
    (document,) = read(save(tmp_path, "-DOCSTART- -X- O\n\n" + sentence * 2))
    assert quoted(document) == expected * 2
    assert [tokens[0] for tokens in document.sentences] == [(0, 5), (24, 29)]


def test_conll_parts_of_speech_and_bad_lines(tmp_path):
    (document,) = read(save(tmp_path, "The\tDT\ngene\tNN\n.\t.\n"))
    assert quoted(document) == [("The", "DT"), ("gene", "NN"), (".", ".")]
    for line in ("c", "c X-G"):
        with pytest.raises(InputError, match="line 5"):
            list(read(save(tmp_path, f"a O\nb B-G\na O\n\n{line}\n")))
