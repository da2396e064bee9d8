from itertools import combinations

import pytest
import spacy
from spacy.tokens import DocBin

import charchunk
import charchunk.spacy_component

TEXT = "🙂 p53 regulates human insulin-like growth factor II gene expression in p21/WAF1+ cells."


def pipeline(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("charchunk", config=config)
    return nlp


def test_spans_overlap_and_carry_the_chunkers_scores():
    doc = pipeline(min_prob=1e-4)(TEXT)
    group = doc.spans["charchunk"]
    rows = list(charchunk.load().rank(TEXT, min_prob=1e-4))
    exact = {(row.start, row.end): row.probability for row in rows}
    scores, offsets = group.attrs["scores"], group.attrs["offsets"]
    assert scores == sorted(scores, reverse=True) == [exact[tuple(pair)] for pair in offsets]
    assert ("p53", "Gene") in [(span.text, span.label_) for span in group]
    assert any(a.start < b.end and b.start < a.end for a, b in combinations(group, 2))
    for row in rows:
        widened = doc.char_span(row.start, row.end, alignment_mode="expand")
        assert (widened.start, widened.end) in [(span.start, span.end) for span in group]


@pytest.mark.parametrize("config", [{"top": 2}, {"recall": 0.9}])
def test_batches_saved_pipelines_and_saved_documents_agree(tmp_path, config):
    nlp = pipeline(spans_key="genes", **config)
    nlp.to_disk(tmp_path)
    texts = [TEXT, "", "BRCA1 binds BARD1."]
    stored = DocBin(docs=spacy.load(tmp_path).pipe(texts)).to_bytes()
    for text, doc in zip(texts, DocBin().from_bytes(stored).get_docs(nlp.vocab), strict=True):
        alone = nlp(text)
        assert list(map(str, doc.spans["genes"])) == list(map(str, alone.spans["genes"]))
        assert list(doc.spans["genes"].attrs["scores"]) == pytest.approx(
            alone.spans["genes"].attrs["scores"]
        )
        assert bool(len(doc.spans["genes"])) == bool(text)
