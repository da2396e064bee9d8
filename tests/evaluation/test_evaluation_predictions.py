"""Reading predictions, as we write them and as other tools do."""

import gzip
import json

import pytest
from evaluation_samples import HEADER, LABELLED, write_list
from pytest import approx

import charchunk
from charchunk import CharchunkError, CharchunkWarning, Document, Mention, evaluate_predictions
from charchunk.cli.main import run

CORPUS = [
    Document("11", "p53 binds MDM2 in cancer", (Mention(0, 3), Mention(10, 14))),
    Document("12", "Human insulin", (Mention(6, 13),)),
]
ROWS = [("11", 0, 3, "Gene", 0.9), ("12", 0, 13, "Gene", 0.6), ("12", 6, 13, "Gene", 0.25)]
AVERAGE_PRECISION = (1 + 2 / 3) / 3


def scored(path, corpus=CORPUS, **options):
    return evaluate_predictions(path, corpus, resamples=0, **options)


def written(tmp_path, name, *command):
    assert run([*command, str(LABELLED), "--model", "genes-hmm", "-o", str(tmp_path / name)]) == 0
    return scored(tmp_path / name, charchunk.read(LABELLED))


@pytest.fixture(scope="module")
def direct():
    return charchunk.evaluate(charchunk.load("genes-hmm"), charchunk.read(LABELLED), resamples=0)


@pytest.mark.parametrize("suffix", ["tsv", "csv", "jsonl", "parquet", "xlsx", "pubtator", "xml"])
def test_our_ranked_lists_read_back(tmp_path, direct, suffix):
    result = written(tmp_path, f"list.{suffix}", "nbest", "--recall", "0.9")
    assert result["highest_recall"] == direct["delivered_recall_strict"]["0.9"]
    assert result["precision_at_recall"]["0.7"] == direct["precision_at_recall"]["0.7"]


@pytest.mark.parametrize("suffix", ["tsv", "pubtator", "json", "conll", "eval"])
def test_our_tagged_output_reads_back(tmp_path, direct, suffix):
    assert written(tmp_path, f"tags.{suffix}", "tag")["strict"] == direct["strict"]


@pytest.mark.parametrize(
    "content",
    [
        "PMID,Begin,End,Label,Confidence\n11,0,3,GENE,.9\n12,0,13,gene,.6\n12,6,13,GENE,.25\n",
        "\ufeffMy list\r\n\r\nid;start;end;score\r\n11.0;0;3;0,9\r\n12;0;13;0,6\r\n12;6;13;0,25",
        "doc\tstart\tend\tlog_prob\n11\t0\t3\t-0.1\n12\t0\t13\t-2\n12\t6\t13\t-40\n",
        "rank\tdoc_id\tstart\tend\n3\t12\t6\t13\n1\t11\t0\t3\n2\t12\t0\t13\n",
        json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS], indent=1),
    ],
)
def test_other_tools_lists(tmp_path, content):
    for name, pack in {
        "plain": str.encode,
        "packed": lambda x: gzip.compress(x.encode("utf-16")),
    }.items():
        (tmp_path / name).write_bytes(pack(content))
        assert scored(tmp_path / name)["average_precision"] == approx(AVERAGE_PRECISION)


def test_scores_that_are_not_probabilities_get_no_log_loss(tmp_path):
    result = scored(write_list(tmp_path / "x.tsv", [(*row[:4], 10 * row[4]) for row in ROWS]))
    assert (result["log_loss"], result["reliability"]) == (None, None)
    assert result["strict"]["found"] == 3


def test_first_best_of_overlapping_rows_is_those_above_a_half(tmp_path):
    assert scored(write_list(tmp_path / "x.tsv", ROWS))["strict"]["found"] == 2
    assert scored(write_list(tmp_path / "x.tsv", ROWS[::2]))["strict"]["correct"] == 2


def test_a_repeated_row_counts_once_at_its_best_score(tmp_path):
    result = scored(write_list(tmp_path / "x.tsv", [("11", 0, 3, "Gene", 0.1), *ROWS]))
    assert result["average_precision"] == approx(AVERAGE_PRECISION)
    assert "1 repeated prediction" in result["notes"][0]


def test_annotations_on_retokenised_and_resplit_text(tmp_path):
    path = tmp_path / "x.conll"
    path.write_text(
        "p\tB-Gene\n53\tI-Gene\nbinds\tO\n\nMDM2\tB-Gene\nin\tO\ncancer\tB-Gene\n\n"
        "Human\tO\ninsulin\tB-Gene\n"
    )
    strict = scored(path)["strict"]
    assert (strict["found"], strict["correct"]) == (4, 3)


def test_other_type_names_can_be_joined(tmp_path):
    path = write_list(tmp_path / "x.tsv", [(*row[:3], "PROTEIN", row[4]) for row in ROWS])
    with pytest.raises(CharchunkError, match=r"--types Gene\+PROTEIN"):
        scored(path)
    assert scored(path, types="Gene+PROTEIN")["average_precision"] == approx(AVERAGE_PRECISION)


def test_a_type_that_the_corpus_lacks_is_false_unless_left_out(tmp_path):
    path = write_list(tmp_path / "x.tsv", [("11", 18, 24, "Disease", 0.95), *ROWS])
    assert scored(path)["average_precision"] == approx((1 / 2 + 2 / 4) / 3)
    assert "labels no Disease" in scored(path)["notes"][0]
    assert scored(path, types="Gene")["average_precision"] == approx(AVERAGE_PRECISION)


def test_a_few_misquoted_rows_get_a_warning(tmp_path):
    rows = [("11", 0, 3, "p53"), ("11", 10, 14, "2-Sep"), ("12", 6, 13, "'insulin")]
    path = write_list(tmp_path / "x.tsv", rows, ("doc_id", "start", "end", "text"))
    with pytest.warns(CharchunkWarning, match="differ in 1 row.*line 3"):
        assert scored(path)["strict"]["f1"] == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,start,end\n11,0,3\n99,0,3\n98,0,3\n", "line 3: document '99' is not in the corpus"),
        ("id,start,end\n11,0,300\n", "line 2: offsets 0-300 are not a span"),
        ("id,start,end\n11,3,3\n", "line 2: offsets 3-3 are not a span"),
        ("id,start,end\n11,x,3\n", "line 2: start must be a whole number"),
        ("id,start,end\n11,0\n", "line 2: end must be a whole number"),
        ("id,start,end\n11,0,3,4\n", "line 2: the header has 3 cells"),
        ("id,start,end,p\n11,0,3,nan\n", "line 2: score must be a finite number"),
        ("id,start,end,p\n11,0,3,1\n12,0,3,\n", "line 3: this has no score"),
        ("id,start,end,text\n11,0,2,p53\n", "line 2: the row says 'p53' but its offsets give 'p5'"),
        ("id,start,end,type\n11,0,3,Gene\n12,0,3,\n", "some rows have a type"),
        ("start,end\n0,3\n", "line 1: no doc_id column"),
        ('{"id": 11, "start": 0, "end": 3}\n{"id": 11, "sta', "line 2: malformed"),
        ("11|0 2|p53\nnonsense\n", "line 2: expected ID"),
        ("11|t|Other words\n11\t0\t5\tOther\tGene\n", "document 11: its text is not"),
        ("13|t|Other words\n13\t0\t5\tOther\tGene\n", "'13' is not in the corpus"),
        ("11\t0\t3\t0.9\n", "header that names doc_id"),
        ("", "found no predictions"),
        ("PAR1 and no more", "not a readable Parquet file"),
        ("PK\x03\x04 and no more", "not a readable workbook"),
    ],
)
def test_bad_predictions_name_the_place_and_cause(tmp_path, content, message):
    (tmp_path / "bad").write_text(content)
    with pytest.raises(CharchunkError, match=message):
        scored(tmp_path / "bad")


def test_an_id_shared_by_different_documents_is_refused(tmp_path):
    with pytest.raises(CharchunkError, match="different documents with the id 11"):
        scored(write_list(tmp_path / "x.tsv", ROWS), [*CORPUS, Document("11", "another text")])
