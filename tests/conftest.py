import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def fmu_cache(pytestconfig):
    """Keeps FMUs out of the user's cache, in pytest's. Workers share a build, as do later runs of the same sources."""
    folder = pytestconfig.cache.mkdir("fmu-cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DART_COSIM_CACHE", str(folder))
        yield folder
