"""The ``new`` command."""

import re
import shlex
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from bayes_extremes._kinds import KINDS
from bayes_extremes.errors import InputError, unknown_name

_PACKAGE = Path(__file__).parents[1]


def new(
    model: Annotated[str, Parameter(help=f"The analysis: {', '.join(KINDS)}.")],
    file: Path | None = None,
    /,
) -> int:
    """Write a commented model file to start from, with example data beside it so that it runs.

    Parameters
    ----------
    file
        Where to write it; MODEL.toml unless given. Nothing is overwritten.
    """
    from bayes_extremes.inference.internal import write_files

    if model not in KINDS:
        raise unknown_name("model", model, KINDS)
    target = file or Path(f"{model}.toml")
    if target.exists():
        raise InputError(f"{target} exists already. Give another name for the new model file.")
    # A wheel holds the starters, and a checkout has them beside the package.
    folder = next(
        root / "models" for root in (_PACKAGE, _PACKAGE.parent) if (root / "models").is_dir()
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
