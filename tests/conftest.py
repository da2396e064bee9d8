from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public corpora and real exports beside the checkout, if there is one."""
    if not (SHARED / "corpora").is_dir():
        pytest.skip("needs the corpora in ../shared")
    return SHARED
