import pytest


@pytest.fixture(scope="session")
def world(root):
    return (root / "content/boundaries/countries-50m.json").read_bytes()
