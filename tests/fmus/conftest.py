import pytest

from fmus.frontend import translate
from tests.fmus import drivers, hand_made


@pytest.fixture(scope="session")
def rig_fmu(tmp_path_factory):
    return hand_made.export(hand_made.rig(), tmp_path_factory.mktemp("rig"))


@pytest.fixture(scope="session")
def rig_fmu3(tmp_path_factory):
    return hand_made.export(hand_made.rig(), tmp_path_factory.mktemp("rig3"), fmi=3)


@pytest.fixture
def flavour(request):
    """Gives an instance of the rig by FMI version and interface."""
    instances = []

    def instantiate(fmi, exchange=False):
        built = request.getfixturevalue("rig_fmu" if fmi == 2 else "rig_fmu3")
        instances.append(drivers.driver(built.folder, exchange))
        return instances[-1]

    yield instantiate
    for instance in instances:
        instance.freeInstance()


@pytest.fixture
def rig(rig_fmu):
    instance = drivers.driver(rig_fmu.folder)
    yield instance
    instance.freeInstance()


@pytest.fixture
def translated(tmp_path):
    def from_body(body):
        (tmp_path / "M.mo").write_text(f"model M\n{body}\nend M;\n")
        return translate("M", [tmp_path / "M.mo"])

    return from_body
