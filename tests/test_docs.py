import json
import os
import re
import sys

import pytest

from tests.helpers import COMMAND, INSTANCES, ROOT, posix_only, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [(page.name, code) for page in PAGES for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.S)]


@pytest.mark.parametrize(("page", "code"), EXAMPLES, ids=[page for page, _ in EXAMPLES])
def test_the_python_examples_run(tmp_path, page, code):
    (tmp_path / "instances").symlink_to(INSTANCES)
    done = run("-c", code, program=sys.executable, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("name", ["settings", "fields"])
def test_a_reference_page_is_what_its_script_prints(name):
    """To update it: python scripts/NAME_page.py > docs/NAME.md"""
    printed = run(ROOT / f"scripts/{name}_page.py", program=sys.executable).stdout
    assert printed == (ROOT / f"docs/{name}.md").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_source_files_exist(page):
    text, sources = page.read_text(), [path.as_posix() for path in ROOT.glob("[cist]*/**/*.py")]
    assert [link for link in re.findall(r"\]\((?!http)([^)#]+)", text) if not (page.parent / link).exists()] == []
    assert [
        name for name in re.findall(r"`([\w/]+\.py)`", text) if not any(s.endswith(f"/{name}") for s in sources)
    ] == []


@posix_only
def test_the_planning_pages_commands_run_in_their_order(tmp_path):
    (tmp_path / "instances").symlink_to(INSTANCES)
    commands = re.findall(r"^    (\S.*)", (ROOT / "docs/planning.md").read_text(), re.M)
    path, said = f"{COMMAND.parent}{os.pathsep}{os.environ['PATH']}", {}
    for command in commands:
        brief = command.replace("islands solve", "islands solve --iterations 10")
        done = run("-c", brief, program="sh", cwd=tmp_path, env=os.environ | {"PATH": path})
        assert done.returncode == 0, (command, done.stderr)
        said[command.split()[-1]] = done.stderr
    assert "Anchor Inn" in (tmp_path / "driver-van-3.html").read_text()
    agreed = json.loads((tmp_path / "agreed.json").read_text())
    assert [item["name"] for item in agreed["routes"] if "Anchor Inn" in [stop["id"] for stop in item["stops"]]] == [
        "van 3"
    ]
    assert "Kept up to 08:30" in said["later.html"]
    assert "Added: 'Quay Kiosk'" in said["later.html"]
    assert "Out: 'van 1'" in said["rescue.xlsx"]
