"""The ``new`` command."""

import re
import shlex
from pathlib import Path
from typing import Literal

from bayes_extremes.errors import InputError

_PACKAGE = Path(__file__).parents[1]


def new(
    model: Literal["strength", "loads", "process", "sn", "rainflow", "reliability"],
    file: Path | None = None,
    /,
) -> int:
    """Write a commented model file to start from, with example data beside it so that it runs.

    Parameters
    ----------
    model
        The analysis.
    file
        Where to write it; MODEL.toml unless given. Nothing is overwritten.
    """
    from bayes_extremes.inference.internal import write_files

    target = file or Path(f"{model}.toml")
    if target.exists():
        raise InputError(f"{target} exists already. Give another name for the new model file.")
    # A wheel holds the starters, and a checkout has them beside the package.
    folder = next(
        item / "models" for item in (_PACKAGE, _PACKAGE.parent) if (item / "models").is_dir()
    )
    text, files = (folder / f"{model}.toml").read_text(encoding="utf-8"), {}
    for name in re.findall(r'"\.\./bayes_extremes/data/(.+?)"', text):
        example, copy = (_PACKAGE / "data" / name).read_bytes(), target.parent / name
        if copy.exists() and not (copy.is_file() and copy.read_bytes() == example):
            raise InputError(f"The example data would overwrite {copy}. Choose another folder.")
        files[copy] = example
    text = text.replace("../bayes_extremes/data/", "").replace(f"models/{model}.toml", target.name)
    write_files({target: text.encode(), **files})
    print(f"Wrote {' and '.join(map(str, [target, *files]))}. Edit it, then:")
    print(f"  bayes-extremes run {shlex.quote(str(target))} --out results")
    return 0
