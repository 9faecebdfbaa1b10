import struct
import zipfile
from pathlib import Path

import pytest

from cosim.cli import main
from cosim.slaves.fmi import unpack
from tests.cosim.slaves.foreign_fmus import HERE, brick_files, write_zip


@pytest.fixture
def files(brick_library):
    return brick_files(brick_library, 2)


@pytest.fixture
def refusal(capsys, scratch):
    """The one line with which the command refuses the file, having left nothing behind."""

    def run(path):
        folder = Path.cwd()
        with pytest.raises(SystemExit) as ending:
            main(["run", "free-fall", "--json", "--plant", str(path), "--plant-map", str(HERE / "brick.toml")])
        line = capsys.readouterr().err.splitlines()[-1]
        assert ending.value.code == 2
        assert line.startswith(f"error: {path}: ")
        assert list(scratch.iterdir()) == []
        assert Path.cwd() == folder
        return line

    return run


def with_declared_size(path, size):
    """Changes what the archive's directory says of its last member."""
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, size)
    path.write_bytes(data)
    return path


@pytest.mark.parametrize("share", [0, 0.5, 0.999])
def test_truncated(files, tmp_path, refusal, share):
    path = write_zip(tmp_path / "x.fmu", files)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert "is truncated, damaged or no FMU" in refusal(path)


def test_damaged_inside(files, tmp_path, refusal):
    path = write_zip(tmp_path / "x.fmu", files)
    data = path.read_bytes()
    path.write_bytes(data[:100] + bytes(50) + data[150:])
    assert "damaged" in refusal(path)


def test_no_binary_for_this_platform(files, tmp_path, refusal):
    path = write_zip(
        tmp_path / "x.fmu", {"modelDescription.xml": files["modelDescription.xml"], "binaries/win32/brick.dll": b""}
    )
    line = refusal(path)
    assert "has no binary for this platform" in line
    assert "only for win32" in line


def test_a_binary_that_is_none(files, tmp_path, refusal):
    broken = {name: content if name.endswith(".xml") else b"text" for name, content in files.items()}
    assert "binary cannot be loaded" in refusal(write_zip(tmp_path / "x.fmu", broken))


@pytest.mark.parametrize("name", ["../out", "resources/../../out", "..\\out", "{}/out", "C:out", "a/C:out", ".. /out"])
def test_a_path_that_leaves_the_folder(files, tmp_path, refusal, name):
    path = write_zip(tmp_path / "x.fmu", files | {name.format(tmp_path): b"!"})
    assert "leaves the FMU's folder" in refusal(path)
    assert not list(tmp_path.rglob("out"))


def test_a_link_is_unpacked_as_a_plain_file(tmp_path):
    link = zipfile.ZipInfo("link")
    link.external_attr = 0o120777 << 16
    unpack.unpack(write_zip(tmp_path / "x.fmu", {link: str(tmp_path)}), tmp_path / "folder")
    assert (tmp_path / "folder/link").read_text() == str(tmp_path)


def test_oversized(files, tmp_path, refusal):
    path = with_declared_size(write_zip(tmp_path / "x.fmu", files | {"big": b""}), 2**31)
    assert "the limit is 2 GiB" in refusal(path)


def test_a_member_that_understates_its_size(files, tmp_path, refusal):
    path = with_declared_size(write_zip(tmp_path / "x.fmu", files | {"big": bytes(1_000_000)}), 10)
    assert "damaged" in refusal(path)


def test_too_many_files(files, tmp_path, refusal, monkeypatch):
    monkeypatch.setattr(unpack, "MAX_FILES", 1)
    assert "holds 2 files" in refusal(write_zip(tmp_path / "x.fmu", files))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"</fmiModelDescription>", b"", "modelDescription.xml cannot be read"),
        (b"CoSimulation", b"ModelExchange", "has no co-simulation interface"),
        (b'modelIdentifier="brick"', b'modelIdentifier="../brick"', "is no plain name"),
    ],
)
def test_an_unusable_description(files, tmp_path, refusal, old, new, cause):
    files["modelDescription.xml"] = files["modelDescription.xml"].replace(old, new)
    assert cause in refusal(write_zip(tmp_path / "x.fmu", files))


def test_what_is_no_fmu(tmp_path, refusal):
    assert "no modelDescription.xml" in refusal(write_zip(tmp_path / "x.fmu", {"notes.txt": ""}))
    assert "No such file" in refusal(tmp_path / "absent.fmu")
    assert "directory" in refusal(tmp_path)
