"""Runs the examples of each page, in order, in an empty folder.

``<!-- file: NAME -->`` before a block writes it to a file instead. ``<!-- not run: REASON -->`` skips it.
A ``text`` block straight after an example shows lines of its standard output, and is held to them: see printed.py.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.docs.printed import missing_line

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?:^<!-- (file|not run): ([^\n]+?) -->\n+)?^```(\w*)\n(.*?)^```$(?:\n+```text\n(.*?)^```$)?",
    re.MULTILINE | re.DOTALL,
)
END = "--- end of example ---"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_example_runs_and_prints_what_the_page_shows(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    script, outputs = "", []
    for mark, name, language, text, shown in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language, f"a block needs a language, so that none escapes this test:\n{text}"
        if mark == "file":
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif not mark and language in ("sh", "python"):
            script += text if language == "sh" else f"python - <<'END_OF_EXAMPLE'\n{text}END_OF_EXAMPLE\n"
            script += f"echo '{END}'\n"
            outputs.append(shown)
    done = subprocess.run(["sh", "-exc", script], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr[-2000:]
    stale = [
        f"The page shows\n{line}\nbut the example printed\n{printed[-3000:]}"
        for shown, printed in zip(outputs, done.stdout.split(f"{END}\n")[:-1], strict=True)
        if (line := missing_line(shown, printed))
    ]
    assert not stale, "\n".join(stale)


@pytest.mark.parametrize(
    ("shown", "agrees"),
    [
        ("pitch -28.9°\n…\n1,200 runs in …", True),
        ("pitch -29.0°", True),
        ("… 1,200 runs …", True),
        ("pitch -29.1°", False),
        ("pitch 28.9°", False),
        ("… 28.9°", False),
        ("roll -28.9°", False),
        ("1,201 runs in 3.2 s", False),
        ("1,200 runs", False),
        ("1,200 runs in …\npitch -28.9°", False),
    ],
)
def test_shown_output_must_agree_in_words_figures_and_order(shown, agrees):
    assert (missing_line(shown, "  pitch   -28.9°\nroll 0.0°\n1,200 runs in 3.2 s\n") is None) == agrees


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_to_a_file_and_a_heading(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", file.read_text(encoding="utf-8"))
            assert anchor in {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
