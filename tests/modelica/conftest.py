import pytest

import fmus
from tests.modelica.bench import Bench


@pytest.fixture(scope="session")
def built():
    return fmus.build()


@pytest.fixture(scope="session")
def bench(built):
    with Bench(built) as instance:
        yield instance
