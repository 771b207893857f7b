"""MkDocs hooks: lay the site out like the repository, and generate the API reference.

Because the layout is the same, a link works both on the site and in a checkout.
"""

import inspect
import re
from pathlib import Path

from mkdocs.structure.files import File

import bayes_extremes

ROOT = Path(__file__).resolve().parents[1]
LINK = re.compile(r"\]\(([^)#:]+)[)#]")
# A PyMC distribution has no __init__: the parameters in its docstring are those of its `dist`.
DISTRIBUTION_OPTIONS = """
    options:
      docstring_options: { warn_unknown_params: false, warn_missing_types: false }"""


def packages(package=bayes_extremes):
    """The package and the public packages within it."""
    yield package
    for name in package.__all__:
        if inspect.ismodule(member := getattr(package, name)):
            yield from packages(member)


def reference_path(package):
    return f"reference/{package.__name__}.md"


def reference_page(package):
    """One entry for each public name. A name that a subpackage explains gets a link instead."""
    inner = list(packages(package))[1:]
    homes = {name: home.__name__ for home in inner for name in home.__all__}
    links, entries = [], []
    for name in sorted(package.__all__, key=str.casefold):
        if package is bayes_extremes and name in homes:
            links.append(f"- [`{name}`][{homes[name]}.{name}]")
        elif not inspect.ismodule(member := getattr(package, name)):
            options = DISTRIBUTION_OPTIONS if hasattr(member, "dist") else ""
            entries.append(f"::: {package.__name__}.{name}{options}")
    return "\n\n".join([f"# {package.__name__}", package.__doc__, "\n".join(links), *entries])


def linked_files():
    """The README, the manual, and every file of the repository that they lead to."""
    waiting, seen = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")], set()
    while waiting:
        if (path := waiting.pop().resolve()) not in seen and path.is_file():
            seen.add(path)
            if path.suffix == ".md":
                waiting += [path.parent / link for link in LINK.findall(path.read_text("utf-8"))]
    return sorted(path.relative_to(ROOT).as_posix() for path in seen)


def on_config(config):
    pages = [{package.__name__: reference_path(package)} for package in packages()]
    config.nav.append({"API reference": pages})


def on_files(files, config):
    for file in [file for file in files if file.src_dir == config.docs_dir]:
        files.remove(file)
    for path in linked_files():
        files.append(File(path, str(ROOT), config.site_dir, config.use_directory_urls))
    for package in packages():
        content = reference_page(package)
        files.append(File.generated(config, reference_path(package), content=content))
    return files
