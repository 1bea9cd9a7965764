"""The examples of the README and the manual run, and their links lead somewhere.

A page's `python` blocks share one namespace. Of an `sh` block, the lines that start with `balcross ` are
run. Both run in the page's order, in one empty folder. `<!-- not run -->` before a block skips it.
"""

import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^(?P<skip><!-- not run -->\n+)?```(?P<language>\w*)\n(?P<code>.*?)^```$", re.MULTILINE | re.DOTALL
)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_examples(page):
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    assert "```" not in BLOCK.sub("", text), "a block is indented, or not closed"
    for block in BLOCK.finditer(text):
        if block["skip"] or block["language"] not in ("python", "sh"):
            continue
        assert not re.search("--scheduler|tcp://", block["code"]), "a block for a cluster must be marked"
        if block["language"] == "python":
            # The blank lines make a traceback show the page's own line.
            above = "\n" * text.count("\n", 0, block.start("code"))
            exec(compile(above + block["code"], page, "exec"), namespace)
        else:
            for line in block["code"].replace("\\\n", " ").splitlines():
                if line.startswith("balcross "):
                    run_command(line)


def run_command(line):
    script = f'balcross() {{ "$PYTHON" -m balcross "$@"; }}\n{line}'
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", script],
        env={**os.environ, "PYTHON": sys.executable},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, f"{line}\n{done.stderr}"


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """Those that GitHub gives the headings. It numbers the repeats of one."""
    headings = re.findall(r"^#+ +(.+?) *$", prose(page), re.MULTILINE)
    slugs = Counter(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{slug}-{i}" if i else slug for slug, count in slugs.items() for i in range(count)}


def broken_links(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    broken = []
    for link in re.findall(r'(?:\]\(|(?:src|href)=")([^)"\s]+)', text):
        if re.match("[a-z]+:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    return broken


@each_page
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(page)


@each_page
def test_links_resolve(page):
    assert broken_links(page) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("```python\nx = 1\n```\n```python\nassert x == 2, 'second block'\n```", "second block"),
        ("```sh\nmake nothing\nbalcross sweep \\\n  --p0 7 | cat\n```", "p0 must be"),
        ("- a list\n  ```python\n  x = 1\n  ```", "indented"),
    ],
)
def test_a_broken_example_fails(text, message, tmp_path):
    (page := tmp_path / "page.md").write_text(f"<!-- not run -->\n```python\n1 / 0\n```\n{text}\n")
    with pytest.raises(AssertionError, match=message):
        run_examples(page)


def test_a_broken_link_is_found(tmp_path):
    sound = "# The store's `format`\n[a](#the-stores-format) [b](page.md) `f[0](x)` [c](https://example.org)"
    (page := tmp_path / "page.md").write_text(f"{sound}\n[d](page.md#store) ![e](lost.png)")
    assert broken_links(page) == ["page.md#store", "lost.png"]
