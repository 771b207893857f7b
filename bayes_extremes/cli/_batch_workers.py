"""Making sure that a Dask worker would give the same numbers as this process."""

import hashlib
from collections.abc import Callable
from importlib import metadata, util
from pathlib import Path

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import versions


def same_installation() -> Callable[[], None]:
    """Return a check that raises `InputError` wherever the installation differs from this one.

    The functions are nested so that Dask sends their code, which an older worker would not have.
    """
    packages = list(versions())

    def installed() -> dict[str, str]:
        # Two installations from a repository can differ and still share a version number.
        spec, digest = util.find_spec("bayes_extremes"), hashlib.sha256()
        root = Path(str(spec and spec.origin)).parent
        for path in sorted(root.rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_text(encoding="utf-8").encode())
        numbers = {name: metadata.version(name) for name in packages}
        return numbers | {"bayes-extremes source": digest.hexdigest()[:8]}

    expected = installed()

    def check() -> None:
        differences = [
            f"{name} {version} (here {expected[name]})"
            for name, version in installed().items()
            if version != expected[name]
        ]
        if differences:
            raise InputError(
                f"A Dask worker has {', '.join(differences)}, so its results could differ. "
                "Install the same versions on every worker, and restart them."
            )

    return check
