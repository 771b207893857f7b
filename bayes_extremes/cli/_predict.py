"""The ``predict`` command, which takes the questions of every analysis that saves a fit."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from bayes_extremes._kinds import ANSWERS, MODELS
from bayes_extremes.cli._flags import Option, Output, as_content, options_of, with_flags
from bayes_extremes.cli._job import ALWAYS_WRITTEN
from bayes_extremes.cli._jobs import job_class, validated
from bayes_extremes.cli._output import check_folder, deliver, write_results
from bayes_extremes.errors import InputError

_QUESTIONS = {
    kind: {option.name: option for option in options_of(job_class(kind).questions)}
    for kind in MODELS
}


def _merged(name: str) -> Option:
    """One flag for all the analyses that ask a question of this name, with the help of each."""
    askers = {kind: options[name] for kind, options in _QUESTIONS.items() if name in options}
    kinds_by_help: dict[str, list[str]] = {}
    for kind, option in askers.items():
        kinds_by_help.setdefault(option.help, []).append(kind)
    text = " ".join(f"({', '.join(kinds)}) {text}" for text, kinds in kinds_by_help.items())
    return replace(max(askers.values(), key=lambda x: x.repeatable), help=text, default=None)


_FLAGS = {name: _merged(name) for options in _QUESTIONS.values() for name in options}


def _for_kind(kind: str, flags: Mapping[str, object], path: Path) -> dict[str, object]:
    """The flags as this kind of fit takes them. One that it cannot use is refused."""
    options, given = _QUESTIONS[kind], dict(flags)
    for name, value in flags.items():
        if name not in options:
            raise InputError(
                f"{path} is a {kind} fit, which has no use for {_FLAGS[name].flag}. Ask it with "
                f"{', '.join(option.flag for option in options.values())}."
            )
        if isinstance(value, list) and not options[name].repeatable:
            if len(value) > 1:
                raise InputError(
                    f"{path} is a {kind} fit, which answers for one {name} at a time. Give "
                    f"{options[name].flag} once."
                )
            given[name] = value[0]
    return given


@with_flags(_FLAGS.values())
def predict(fit: Path, /, *, output: Output = Output(), **flags: object) -> int:
    """New predictions, or a new report, from a saved fit. Nothing is sampled again.

    Parameters
    ----------
    fit
        A fit.nc. It takes the questions of the command that made it.
    """
    from bayes_extremes._open import open_fit

    path = fit.expanduser()
    if output.out is not None:
        check_folder(output.out, [path], ALWAYS_WRITTEN)
    saved = open_fit(path)
    kind = ANSWERS[saved.model.kind]
    content = as_content(_QUESTIONS[kind].values(), _for_kind(kind, flags, path))
    answer = validated(job_class(kind).questions, content).put_to(saved)
    write_results(answer, ALWAYS_WRITTEN, output.out)
    return deliver(answer, output)
