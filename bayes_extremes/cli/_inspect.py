"""The ``inspect`` command."""

import json
import sys
from typing import Annotated

from cyclopts import Parameter

from bayes_extremes.cli._analysis import File
from bayes_extremes.cli._flags import as_content, options_of, with_flags
from bayes_extremes.cli._jobs import validated
from bayes_extremes.cli._output import console, show_tables
from bayes_extremes.cli._sections import RecordFile

_OPTIONS = list(options_of(RecordFile))
_Json = Annotated[bool, Parameter(name="--json", help="Print the same as JSON.", group="Output")]


@with_flags(_OPTIONS)
def inspect(file: File, /, *, as_json: _Json = False, **flags: object) -> int:
    """Show how a file is read, what looks wrong in it, and the command that would analyse it."""
    from bayes_extremes.cli._inspection import Inspection

    inspection = Inspection.of(validated(RecordFile, {**as_content(_OPTIONS, flags), "file": file}))
    if as_json:
        sys.stdout.write(json.dumps(inspection.summary(), indent=2, allow_nan=False) + "\n")
        return 0
    out = console()
    for name, text in inspection.facts().items():
        out.print(f"{name}: {text}")
    show_tables(inspection.tables())
    if inspection.suggestion and inspection.as_read():
        out.print(f"\nAs {inspection.suggestion.command} reads it", style="bold")
        for name, text in inspection.as_read().items():
            out.print(f"  {name}: {text}")
    for warning in inspection.trial.warnings:
        out.print(f"\nWarning {warning}", style="yellow")
    out.print()
    for line in inspection.advice():
        out.print(line, soft_wrap=line.startswith(" "))  # A command stays on one line.
    return 0
