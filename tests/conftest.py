import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import settings

for library in ("OPENBLAS", "OMP", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

# So that a test can run `epipress` without the environment having been activated.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

# A shell's background job ignores SIGINT, and so would the builds that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """Real surveillance files and peers' results, which are not the project's to redistribute."""
    folder = Path(os.environ.get("EPIPRESS_SHARED", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip(f"the real data are not in {folder}; set EPIPRESS_SHARED to their folder")
    return folder


@pytest.fixture
def toy_site(tmp_path):
    """A small made-up site with a model of its own that misbehaves on request."""
    from tests.toy_site import ToySite

    return ToySite(tmp_path / "site")
