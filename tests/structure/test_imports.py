"""Imports form no circle, and packages use each other only through their interfaces.

The source is read, not run, so an import counts wherever it stands: under ``TYPE_CHECKING``, in a
function, or in the ``__init__.pyi`` from which a package loads its names lazily.
"""

import ast
import graphlib
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "bayes_extremes"


def import_graph(root):
    """Map each module below the folder ``root`` to those of them that it imports."""
    sources = {}
    for path in [*root.rglob("*.py"), *root.rglob("*.pyi")]:
        parts = path.relative_to(root.parent).with_suffix("").parts
        sources[path] = ".".join(parts).removesuffix(".__init__"), ".".join(parts[:-1])
    graph = {module: set() for module, _ in sources.values()}
    for path, (module, package) in sources.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names} & graph.keys()
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{origin}.{alias.name}" for alias in node.names]
                graph[module] |= {n if n in graph else origin for n in names} & graph.keys()
    return graph


def circles(graph):
    """Circles of imports, each as text. One import of each is cut in order to find the next."""
    graph = {module: set(imported) for module, imported in graph.items()}
    while True:
        try:
            return graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            graph[circle[0]].remove(circle[1])
            yield " > ".join(circle)


def trespasses(graph):
    """Imports that reach into another package past its interfaces."""
    packages = {module.rpartition(".")[0] for module in graph}
    for module, imported in sorted(graph.items()):
        for target in sorted(imported):
            owner = ".".join(target.split(".")[:2])
            if owner not in packages or f"{module}.".startswith(f"{owner}."):
                continue
            public_subpackages = graph[owner] & packages
            interfaces = {owner, f"{owner}.internal", f"{owner}.internal_graphs"}
            if target not in interfaces | public_subpackages:
                yield f"{module} > {target}"


@pytest.fixture(scope="module")
def graph():
    return import_graph(PACKAGE)


def test_imports_form_no_circle(graph):
    assert not (faults := list(circles(graph))), "\n".join(faults)


def test_packages_use_each_other_through_their_interfaces(graph):
    assert not (faults := list(trespasses(graph))), "\n".join(faults)


def test_source_files_stay_under_400_lines():
    lengths = {path: len(path.read_bytes().splitlines()) for path in PACKAGE.rglob("*.py")}
    assert {path: length for path, length in lengths.items() if length >= 400} == {}


def test_hidden_imports_are_seen(tmp_path):
    files = {
        "__init__.py": "",
        "a/__init__.py": "",
        "a/__init__.pyi": "from ._model import Model as Model",
        "a/_model.py": "def fit():\n    from top.a import _fit",
        "a/_fit.py": "if TYPE_CHECKING:\n    from top.a import Model",
        "b/__init__.py": "import top.a._fit\nfrom top.a import Model",
    }
    for name, text in files.items():
        (tmp_path / "top" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "top" / name).write_text(text)
    graph = import_graph(tmp_path / "top")
    (circle,) = circles(graph)
    assert set(circle.split(" > ")) == {"top.a", "top.a._model", "top.a._fit"}
    assert list(trespasses(graph)) == ["top.b > top.a._fit"]
