"""The manual's examples run, and its links and warning codes are current."""

import re
import shlex
from operator import attrgetter
from pathlib import Path

import pytest

import bayes_extremes as bx

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These examples go through pm.sample, which would compile for minutes.
NOT_RUN = {"distributions.md"}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name not in NOT_RUN and blocks(page, "(?:python|sh)")],
    ids=lambda page: page.name,
)
def test_examples_run(page, command, tmp_path, monkeypatch):
    for name in ("bayes_extremes", "models"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        if line.startswith("bayes-extremes "):
            assert command(*shlex.split(line, comments=True)[1:])[0] == 0


@pytest.mark.parametrize(
    "page",
    [*PAGES, ROOT / "CONTRIBUTING.md", ROOT / "models/README.md"],
    ids=lambda page: page.name,
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_warning_code_is_listed():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "bayes_extremes").rglob("*.py"))
    codes = set(re.findall(r'CodedWarning\(\s*"([a-z-]+)"', source))
    listed = (ROOT / "docs/formats.md").read_text(encoding="utf-8")
    assert codes and [code for code in codes if f"`{code}`" not in listed] == []


def test_the_equations_lead_to_public_functions():
    text = (ROOT / "docs/papers.md").read_text(encoding="utf-8")
    names = re.findall(r"`((?:processes|fatigue|reliability|strength|ops)\.[\w.]+)`", text)
    assert len(names) > 30 and all(callable(attrgetter(name)(bx)) for name in names)
