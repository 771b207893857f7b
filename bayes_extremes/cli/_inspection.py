"""What ``inspect`` finds: a file's columns and times, and how the suggested command reads it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self, cast

import numpy as np
import pandas as pd

from bayes_extremes import tables
from bayes_extremes._kinds import MODELS
from bayes_extremes.cli._job import TableJob
from bayes_extremes.cli._jobs import checked_job
from bayes_extremes.cli._sections import DataFile, RecordFile
from bayes_extremes.cli._suggestion import Options, Suggestion, flags_of, suggestion
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import SUMMARY_FORMAT, CodedWarning, Table
from bayes_extremes.tables.internal import (
    ColumnSurvey,
    declared,
    is_spread,
    likely_time,
    reading_text,
    row_times,
    survey,
    time_columns,
)

_LONGEST = 5
_REASONS = {
    "code": "like a code for no reading",
    "text": "not a number",
    "outlier": "far from the others",
}


@dataclass
class Trial:
    """How a command reads the table, up to the point where it would begin to fit."""

    facts: dict[str, str] = field(default_factory=dict)
    gaps: list[tuple[str, float]] = field(default_factory=list)  # each one's start and seconds
    warnings: tuple[CodedWarning, ...] = ()
    problem: str | None = None

    def run(self, command: str, job: TableJob, table: pd.DataFrame) -> None:
        """Read the table as the job would."""
        from bayes_extremes.loads.internal import read_record, record_facts, time_text
        from bayes_extremes.processes.internal import read_signal

        if command in ("process", "rainflow"):
            signal = read_signal(table, **job.roles())
            self.facts, self.warnings = signal.facts(), signal.warnings
            ends = signal.offsets + np.diff(signal.breaks) * signal.step
            pairs = zip(ends.tolist(), signal.offsets[1:].tolist(), strict=False)
            self.gaps = [(f"{end:.8g} s", begins - end) for end, begins in pairs]
            return
        if command == "loads":
            record = read_record(table, **job.roles())
            self.facts, self.warnings = record_facts(record), record.warnings
            ends, lengths = record.spans[:-1, 1], record.spans[1:, 0] - record.spans[:-1, 1]
            starts = (time_text(record, end).removesuffix(" 00:00:00") for end in ends[lengths > 0])
            self.gaps = list(zip(starts, (3600 * lengths[lengths > 0]).tolist(), strict=True))
        model = MODELS[command]()(table, **job.arguments())
        self.facts = self.facts or model.facts()


@dataclass(frozen=True, eq=False)
class Inspection:
    """A file as it was read, with the command that would analyse it."""

    data: RecordFile
    table: pd.DataFrame
    columns: list[ColumnSurvey]
    time: list[str]
    suggestion: Suggestion | None
    trial: Trial

    @classmethod
    def of(cls, data: RecordFile) -> Self:
        """Read the file and try the likeliest command on it. Nothing is fitted."""
        table = data.read()
        columns = survey(table, data.missing)
        given: Options = data.model_dump(exclude_defaults=True, exclude=set(DataFile.model_fields))
        if "time" in given:
            time = [tables.find_column(table, k) for k in time_columns(table, given.pop("time"))]
        else:
            untimed = "step" in given and "time" not in declared(table)
            time = (
                []
                if untimed or (is_spread(table) and not data.value)
                else likely_time(table, columns)
            )
        suggested, trial = suggestion(table, columns, time, given), Trial()
        if suggested:
            content = {"model": suggested.command, "data": {"file": data.file, **suggested.options}}
            try:
                trial.run(suggested.command, cast(TableJob, checked_job(content)), table)
            except InputError as error:
                trial.problem = str(error)
        return cls(data, table, columns, list(map(str, time)), suggested, trial)

    def _typed(self, suggested: Suggestion) -> str:
        reading = self.data.model_dump(exclude_defaults=True, include=set(DataFile.model_fields))
        file = str(reading.pop("file"))
        if "where" in reading:
            reading["where"] = [f"{name}={value}" for name, value in reading["where"].items()]
        return suggested.text(file, flags_of(reading))

    @property
    def command(self) -> str | None:
        """The suggested command, as it is typed."""
        return self._typed(self.suggestion) if self.suggestion else None

    @property
    def life_command(self) -> str | None:
        """For a record of stress or strain, the command that gives its fatigue life."""
        if self.suggestion is None or self.suggestion.for_life is None:
            return None
        return self._typed(Suggestion("life", self.suggestion.options | self.suggestion.for_life))

    def _times(self) -> dict[str, Any] | None:
        """The columns of times with their first and last, as far as they can be read."""
        if not self.time:
            return None
        options: dict[str, Any] = self.suggestion.options if self.suggestion else {}
        reading = {k: options[k] for k in ("day_first", "time_unit", "time_zone") if k in options}
        first = last = span = None
        with suppress(InputError):  # The trial reports it.
            clock = row_times(self.table, ",".join(self.time), **reading)
            span = float(clock.seconds.max())
            if clock.start is not None:
                end = clock.start.to_datetime64() + np.timedelta64(round(span * 1e6), "us")
                first, last = (
                    str(pd.Timestamp(x)).removesuffix(" 00:00:00") for x in (clock.start, end)
                )
        return {"columns": self.time, "first": first, "last": last, "span_seconds": span}

    def _suspects(self) -> Iterator[dict[str, Any]]:
        for column in self.columns:
            for suspect in column.suspects if str(column.name) not in self.time else ():
                yield {
                    "column": str(column.name),
                    "cell": suspect.cell,
                    "reason": suspect.reason,
                    "count": suspect.count,
                    "first": tables.row_name(self.table, suspect.position),
                }

    def _longest_gaps(self) -> list[tuple[str, float]]:
        return sorted(self.trial.gaps, key=lambda gap: -gap[1])[:_LONGEST]

    def as_read(self) -> dict[str, str]:
        """The trial's facts, without what was said of the table already."""
        facts = {name: text for name, text in self.trial.facts.items() if name != "file"}
        own = facts.pop("reading", "")
        for note in self.table.attrs["notes"]:
            own = own.replace(note, "").strip()
        return facts | ({"reading": own} if own else {})

    def facts(self) -> dict[str, str]:
        """The file in words."""
        layout, times = declared(self.table).get("layout"), self._times()
        size = f"{len(self.table):,} rows of {len(self.columns):,} columns"
        facts = {
            "file": self.table.attrs["source"] + f" ({layout})" * bool(layout),
            "table": size.removesuffix("s") if len(self.columns) == 1 else size,
            "reading": " ".join(self.table.attrs["notes"]),
            "time": ", ".join(self.time),
        }
        if times and times["first"]:
            facts["time"] += f"; from {times['first']} to {times['last']}"
        elif times and times["span_seconds"]:
            facts["time"] += f"; over {tables.duration_text(times['span_seconds'])}"
        return {name: text for name, text in facts.items() if text}

    def tables(self) -> list[Table]:
        """The columns, the suspect cells and the record's longest gaps."""
        columns = []
        for number, column in enumerate(self.columns, start=1):
            content = " to ".join(column.examples)
            if column.holds == "numbers":
                ends = [float(text) for text in column.examples]
                content = " to ".join(reading_text(end, ends[1] - ends[0]) for end in ends)
            elif column.holds == "labels":
                more = column.distinct - len(column.examples)
                content = ", ".join(column.examples) + f" and {more:,} more" * (more > 0)
            cells = (column.holds, column.unit or "", f"{column.missing:,}", content)
            columns.append([str(number), str(column.name), *cells])
        suspects = [
            [x["column"], x["cell"], _REASONS[x["reason"]], f"{x['count']:,}", x["first"]]
            for x in self._suspects()
        ]
        gaps = [[start, tables.duration_text(seconds)] for start, seconds in self._longest_gaps()]
        shown = [
            Table("Columns", ["", "name", "holds", "unit", "missing", "values"], columns),
            Table("Suspect values", ["column", "cell", "why", "rows", "first in"], suspects),
            Table(f"Longest gaps, of {len(self.trial.gaps):,}", ["from", "length"], gaps),
        ]
        return [table for table in shown if table.rows]

    def advice(self) -> list[str]:
        """The lines that say what to run next."""
        if self.suggestion is None:
            return ["No column holds numbers that vary, so there is nothing to analyse."]
        lines = ["To analyse it:", f"  {self.command}", *self.suggestion.remarks]
        if self.trial.problem:
            lines.append(f"As it stands, that is refused: {self.trial.problem}")
        if self.suggestion.for_life:
            guessed = " and ".join(f"--{name}" for name in self.suggestion.for_life)
            lines += [f"For its fatigue life, with your own {guessed}:", f"  {self.life_command}"]
        return lines

    def summary(self) -> dict[str, object]:
        """The same in a form that JSON holds."""
        keys = ("holds", "unit", "missing", "distinct", "examples")
        return {
            "format": SUMMARY_FORMAT,
            "analysis": "inspect",
            "source": self.table.attrs["source"],
            "layout": declared(self.table).get("layout"),
            "rows": len(self.table),
            "notes": self.table.attrs["notes"],
            "columns": [
                {"name": str(x.name)} | {k: getattr(x, k) for k in keys} for x in self.columns
            ],
            "time": self._times(),
            "suspects": list(self._suspects()),
            "record": self.as_read(),
            "gaps": {
                "count": len(self.trial.gaps),
                "longest": [{"from": x, "seconds": length} for x, length in self._longest_gaps()],
            },
            "warnings": [{"code": x.code, "message": x.message} for x in self.trial.warnings],
            "command": self.command,
            "life_command": self.life_command,
            "remarks": self.suggestion.remarks if self.suggestion else [],
            "problem": self.trial.problem,
        }
