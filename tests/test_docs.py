"""The examples in the README and the docs run, and print what they show."""

import ast
import re
import shlex
import shutil
import subprocess
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest
from trusted_files import FILES, tree_of

from mpsl.cli.main import main

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), flags=re.S)


def pages_with(language):
    return pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name)


def settled(text):
    """Mask the radii and the digits inside them, which any change of the solver may move."""
    text = re.sub(r'"(mid|rad)": "[^"]*"|\+/- \S+', "...", text)
    return [line.split() for line in text.strip().splitlines()]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests" / "data", tmp_path / "tests" / "data")
    monkeypatch.chdir(tmp_path)


@pages_with("console")
def test_commands(page, capsys):
    for block in blocks(page, "console"):
        command, shown = block.split("\n", 1)
        arguments = shlex.split(command.removeprefix("$ mpsl "))
        status = main(arguments)
        printed = capsys.readouterr()
        if arguments[0] == "study":  # floating-point results vary with the machine
            assert status == 0 and settled(printed.out)[0] == settled(shown)[0]
        else:
            assert settled(printed.err if status == 2 else printed.out) == settled(shown), command


@pages_with("python")
def test_python_examples(page):
    for code in blocks(page, "python"):
        if "pyslise" in code:
            pytest.importorskip("pyslise")
        Path("example.py").write_text(code, encoding="utf-8")
        run = subprocess.run([sys.executable, "example.py"], capture_output=True, text=True)
        assert run.returncode == 0, code + run.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), flags=re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], anchor


@cache
def names_in(scope):
    """Map each name in a tree to the nodes that bear it."""
    found = defaultdict(list)
    for node in ast.walk(scope):
        found[getattr(node, "name", None) or getattr(node, "id", None) or getattr(node, "attr", None)].append(
            node
        )
    return found


def defines(scope, names):
    """Say whether the tree has a class, a function or a variable of the first name, that has the others."""
    return any(not names[1:] or defines(node, names[1:]) for node in names_in(scope)[names[0]])


@pytest.mark.parametrize(
    "page", [p for p in PAGES if p.name.startswith(("proofs", "dev"))], ids=lambda p: p.name
)
def test_the_code_that_a_proof_names_exists(page):
    for cited in set(re.findall(r"`(?:\w+/)*(\w+(?:\.\w+)+)`", page.read_text(encoding="utf-8"))):
        first, *others = names = cited.split(".")
        if first != "mpsl" and others[-1] not in ("py", "md", "json", "toml", "txt"):
            in_file = (defines(tree_of(name), others) for name in FILES if name.rpartition(".")[2] == first)
            in_class = (defines(tree_of(name), names) for name in FILES if first.lstrip("_")[0].isupper())
            assert any(in_file) or any(in_class), cited
