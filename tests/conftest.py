from pathlib import Path

import pytest

import charchunk

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public corpora and real exports beside the checkout, if there is one."""
    if not (SHARED / "corpora").is_dir():
        pytest.skip("needs the corpora in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def sample_data():
    return Path(__file__).resolve().parents[1] / "data"


@pytest.fixture(scope="session")
def sample_corpus(sample_data):
    return list(charchunk.read(sample_data / "labelled.pubtator"))


@pytest.fixture(scope="session")
def sample_abstracts(sample_data):
    return list(charchunk.read(sample_data / "abstracts.txt"))


@pytest.fixture(scope="session")
def genes_hmm():
    return charchunk.load("genes-hmm")
