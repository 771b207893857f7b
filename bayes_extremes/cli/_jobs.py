"""Reading and checking a model file."""

import codecs
import importlib
import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from bayes_extremes import _limits
from bayes_extremes._kinds import KINDS
from bayes_extremes.cli._job import MODEL_FILE_FORMAT, Job
from bayes_extremes.cli._sections import Section, conditions
from bayes_extremes.errors import InputError, unknown_name

if TYPE_CHECKING:
    import pandas as pd


def job_class(kind: str) -> type[Job]:
    """The class that declares the options of one of the registered analyses."""
    return importlib.import_module(f"bayes_extremes.cli._{KINDS[kind].name}_job").JOB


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


def validated[S: Section](
    section: type[S],
    content: Mapping[str, object],
    source: Path | None = None,
    rows: "pd.DataFrame | None" = None,
) -> S:
    """Check content against its declaration. ``rows`` stand in for the file of its ``[data]``."""
    context = {
        "folder": source.parent if source else Path(),
        "inputs": [source] if source else [],
        "rows": rows,
        "read_model_file": read_model_file,
    }
    try:
        return section.model_validate(content, context=context)
    except ValidationError as error:
        raise InputError(f"{source}: " * bool(source) + _explained(error)) from None


def checked_job(
    content: Mapping[str, object], source: Path | None = None, rows: "pd.DataFrame | None" = None
) -> Job:
    """Check the content of a model file, or the same structure built from flags."""
    prefix = f"{source}: " if source else ""
    kind, stored_format = content.get("model"), content.get("format")
    if isinstance(stored_format, int) and stored_format > MODEL_FILE_FORMAT:
        raise InputError(
            f"{prefix}Format {stored_format} needs a newer bayes-extremes. Upgrade it."
        )
    if kind is None:
        raise InputError(f'{prefix}The first line must say model = "..." ({", ".join(KINDS)}).')
    if str(kind) not in KINDS:
        raise InputError(f"{prefix}{unknown_name('model', kind, KINDS)}")
    return validated(job_class(str(kind)), content, source, rows)


def _parsed(text: str) -> dict[str, Any]:
    """TOML, which may have been pasted from a page with its code fence and its no-break spaces."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(re.sub(r"(?m)^```\w*[ \t]*$", "", text).replace("\u00a0", " "))


def _toml_remedy(text: str, error: Exception) -> str:
    number = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1] if number else ""
    if re.search("[“”„‘’]", line):
        return 'Write plain quotation marks, as in "text".'
    if "\\" in line:
        return "Write a path with forward slashes, or between single quotation marks."
    return "Correct that line."


def model_file_content(path: Path) -> dict[str, Any]:
    """Read a TOML model file. It is data only: nothing in it is executed."""
    try:
        size, what = path.stat().st_size, f"{path} has " + "{} bytes"
        _limits.at_most(size, _limits.MODEL_FILE_BYTES, what, "Name a model file, not the data.")
        saved = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    wide = saved.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text, guessed = saved.decode("utf-16" if wide else "utf-8-sig"), False
    except UnicodeDecodeError:
        text, guessed = saved.decode("latin-1"), True
    text = re.sub("\r\n?", "\n", text)
    not_utf8 = InputError(f"{path} is not UTF-8 text. Save the model file as UTF-8.")
    try:
        content = _parsed(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        if guessed or "\0" in text:
            raise not_utf8 from None
        remedy = _toml_remedy(text, error)
        raise InputError(f"{path} is not valid TOML: {error}. {remedy}") from None
    if guessed and not json.dumps(content, default=str, ensure_ascii=False).isascii():
        raise not_utf8  # Only in a comment does another code page do no harm.
    if isinstance(kind := content.get("model"), str):
        content["model"] = kind.strip().lower()
    return content


def with_conditions(content: dict[str, Any], where: list[str] | None) -> dict[str, Any]:
    """A model file's content, with the conditions of ``--where`` beside or in place of its own."""
    if not where:
        return content
    if not isinstance(data := content.get("data"), dict):
        raise InputError("This model file has no [data] to choose rows from. Leave out --where.")
    own = data.get("where", {})
    return content | {
        "data": data | {"where": own | conditions(where) if isinstance(own, dict) else own}
    }


def read_model_file(path: Path) -> Job:
    """Read and check a model file."""
    return checked_job(model_file_content(path), path)
