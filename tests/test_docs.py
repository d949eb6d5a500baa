import re
import sys

import pytest

from tests.helpers import INSTANCES, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [(page.name, code) for page in PAGES for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.S)]


@pytest.mark.parametrize(("page", "code"), EXAMPLES, ids=[page for page, _ in EXAMPLES])
def test_the_python_examples_run(tmp_path, page, code):
    (tmp_path / "instances").symlink_to(INSTANCES)
    done = run("-c", code, program=sys.executable, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_settings_page_is_the_schema():
    """To mend it: python scripts/settings_page.py > docs/settings.md"""
    assert (
        run(ROOT / "scripts/settings_page.py", program=sys.executable).stdout == (ROOT / "docs/settings.md").read_text()
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_source_files_exist(page):
    text, sources = page.read_text(), [path.as_posix() for path in ROOT.glob("[cist]*/**/*.py")]
    assert [link for link in re.findall(r"\]\((?!http)([^)#]+)", text) if not (page.parent / link).exists()] == []
    assert [
        name for name in re.findall(r"`([\w/]+\.py)`", text) if not any(s.endswith(f"/{name}") for s in sources)
    ] == []
