import pytest
import pyvisa
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=150, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_discovery(monkeypatch):
    monkeypatch.setattr(pyvisa.ResourceManager, "list_resources", lambda *_: pytest.fail("discovery broadcasts"))
