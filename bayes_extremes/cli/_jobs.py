"""Reading and checking a model file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bayes_extremes import _limits
from bayes_extremes.cli._job import MODEL_FILE_FORMAT, Job
from bayes_extremes.cli._loads_job import LoadsJob
from bayes_extremes.cli._process_job import ProcessJob
from bayes_extremes.cli._rainflow_job import RainflowJob
from bayes_extremes.cli._reliability_job import ReliabilityJob
from bayes_extremes.cli._sn_job import SNJob
from bayes_extremes.cli._strength_job import StrengthJob
from bayes_extremes.errors import InputError, unknown_name

_JOBS: dict[str, type[Job]] = {
    "strength": StrengthJob,
    "loads": LoadsJob,
    "process": ProcessJob,
    "sn": SNJob,
    "rainflow": RainflowJob,
    "reliability": ReliabilityJob,
}


def _explained(error: ValidationError) -> str:
    """The first fault, in words."""
    fault = error.errors()[0]
    # Beyond keys and list positions, pydantic's location names the members of unions.
    parts = [p + 1 if isinstance(p, int) else p for p in fault["loc"]]
    place = ".".join(
        str(p)
        for p in parts
        if p not in ("float", "str", "int") and not re.search(r"\[|^_", str(p))
    )
    if fault["type"] == "missing":
        return f"{place} is missing. Add it."
    if isinstance(cause := fault.get("ctx", {}).get("error"), InputError):
        return f"In {place}: {cause}" if place else str(cause)
    return f"{place} is {fault['input']!r}. {fault['msg'].replace('Input', 'It')}."


def validated(kind: type[Job], content: dict[str, Any], source: Path | None) -> Job:
    """A job of this kind, which knows its input files."""
    inputs = [source] if source else []
    context = {"folder": source.parent if source else Path(), "inputs": inputs}
    try:
        job = kind.model_validate(content, context=context)
    except ValidationError as error:
        raise InputError(f"{source}: " * bool(source) + _explained(error)) from None
    job._inputs = inputs
    return job


def checked_job(content: dict[str, Any], source: Path | None = None) -> Job:
    """Check the content of a model file, or the same structure built from flags."""
    prefix = f"{source}: " if source else ""
    kind, stored_format = content.get("model"), content.get("format")
    if isinstance(stored_format, int) and stored_format > MODEL_FILE_FORMAT:
        raise InputError(
            f"{prefix}Format {stored_format} needs a newer bayes-extremes. Upgrade it."
        )
    if kind is None:
        raise InputError(f'{prefix}The first line must say model = "..." ({", ".join(_JOBS)}).')
    if str(kind) not in _JOBS:
        raise InputError(f"{prefix}{unknown_name('model', kind, _JOBS)}")
    return validated(_JOBS[kind], content, source)


def model_file_content(path: Path) -> dict[str, Any]:
    """Read a TOML model file. It is data only: nothing in it is executed."""
    try:
        size, what = path.stat().st_size, f"{path} has " + "{} bytes"
        _limits.at_most(size, _limits.MODEL_FILE_BYTES, what, "Name a model file, not the data.")
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save the model file as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from None


def read_model_file(path: Path) -> Job:
    """Read and check a model file."""
    return checked_job(model_file_content(path), path)
