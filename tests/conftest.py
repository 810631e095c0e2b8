import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from support import TestLab

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def lab(tmp_path):
    return TestLab(tmp_path / "試験 lab")


@pytest.fixture(scope="session", autouse=True)
def private_prefect(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KABELAB_HOME", str(tmp_path_factory.mktemp("home")))
        patch.delenv("PREFECT_API_URL", raising=False)
        yield
