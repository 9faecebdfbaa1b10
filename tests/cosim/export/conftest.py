import pytest


@pytest.fixture(scope="session")
def c_system(export, tmp_path_factory):
    path = tmp_path_factory.mktemp("c_system") / "jump.ssp"
    return export("system", path, "steep-lip", "--set", "controller.latency_ms=10", "--runtime", "c")
