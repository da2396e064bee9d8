import random

import numpy as np
import pytest

from charchunk.text.batch import BATCH_CHARACTERS, in_groups
from charchunk.text.document import Document, Mention
from charchunk.text.strings import Strings
from charchunk.text.vocabulary import ABSENT, Vocabulary


@pytest.mark.parametrize("capacity", [0, 1, 7, 1 << 13])
def test_a_growing_vocabulary_numbers_strings_like_a_dict(capacity):
    rng = random.Random(capacity)
    vocabulary, numbers = Vocabulary(capacity), {}
    for size in (0, 3, 500, 5000):
        lengths = rng.choices([0, 1, 3, 8, 90], k=size)
        texts = ["".join(rng.choices("ab\0😀", k=length)) for length in lengths]
        assert vocabulary.find(Strings.of(texts)).tolist() == [
            numbers.get(t, ABSENT) for t in texts
        ]
        expected = [numbers.setdefault(text, len(numbers)) for text in texts]
        assert vocabulary.add(Strings.of(texts)).tolist() == expected
        assert vocabulary.strings.tolist() == list(numbers)


def test_strings_survive_joining_taking_and_packing():
    joined = Strings.join([Strings.of(["p53", ""]), Strings.of([]), Strings.of(["𝛼\0", "\ud800"])])
    taken = joined.take(np.array([3, 2, 1, 2]))
    assert joined.tolist() == ["p53", "", "𝛼\0", "\ud800"]
    assert taken.tolist() == taken.packed().tolist() == ["\ud800", "𝛼\0", "", "𝛼\0"]
    assert len(taken.compact().codes) == 5


def test_groups_keep_every_document_whole_and_in_order():
    lengths = [0, BATCH_CHARACTERS * 2, BATCH_CHARACTERS // 2, BATCH_CHARACTERS // 2, 5]
    documents = [Document(str(n), "x" * length) for n, length in enumerate(lengths)]
    assert list(in_groups(documents)) == [documents[:2], documents[2:4], documents[4:]]
    assert list(in_groups([])) == []


@pytest.mark.parametrize("span", [(-1, 2), (2, 2), (2, 1), (0, 4)])
def test_a_mention_must_lie_in_its_text(span):
    with pytest.raises(ValueError, match="document d1: offsets"):
        Document("d1", "p53", (Mention(*span),))
