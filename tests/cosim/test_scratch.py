import subprocess
import sys

from cosim.scratch import scratch_folder

HOLDS = "from cosim.scratch import scratch_folder\nwith scratch_folder() as f: print(f, flush=True); input()"


def test_the_next_command_removes_a_killed_processs_folder_and_no_other(command, scratch, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(scratch))
    (scratch / "dart-cosim-notes" / "dart-cosim-notes").mkdir(parents=True)
    with subprocess.Popen([sys.executable, "-c", HOLDS], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        with scratch_folder():
            command("--version")
            assert len(list(scratch.iterdir())) == 3
        other.kill()
    assert len(list(scratch.iterdir())) == 2
    command("--version")
    assert [path.name for path in scratch.iterdir()] == ["dart-cosim-notes"]
