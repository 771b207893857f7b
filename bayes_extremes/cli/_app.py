"""The commands and their exit status. Nothing numerical is imported until one runs."""

import gc
import io
import sys
import warnings
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from cyclopts import App, CycloptsError, Parameter

from bayes_extremes.cli import (
    _batch,
    _demo,
    _loads,
    _new,
    _predict,
    _process,
    _rainflow,
    _sn,
    _strength,
)
from bayes_extremes.cli._flags import Output, Sampling
from bayes_extremes.errors import InputError
from bayes_extremes.inference import AnalysisWarning

app = App(
    name="bayes-extremes",
    help="Bayesian extremes for structural reliability.",
    help_epilogue="Exit status: 0 done, 2 bad input, 3 the sampler did not converge.",
    version=lambda: version("bayes-extremes"),
    default_parameter=Parameter(negative=()),
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)


def run(model_file: Path, /, *, sampling: Sampling = Sampling(), output: Output = Output()) -> int:
    """Run the analysis that a TOML model file describes.

    Parameters
    ----------
    model_file
        Paths inside it are relative to it. Sampling flags override its own settings.
    """
    from bayes_extremes.cli._jobs import read_model_file
    from bayes_extremes.cli._output import carry_out

    return carry_out(read_model_file(model_file), sampling, output)


_COMMANDS: list[Callable[..., int]] = [
    _strength.strength,
    _loads.loads,
    _process.process,
    _sn.sn,
    _rainflow.rainflow,
    run,
    _predict.predict,
    _batch.batch,
    _new.new,
    _demo.demo,
]
for _order, _command in enumerate(_COMMANDS):
    app.command(_command, sort_key=_order)


def _start() -> int:
    """The entry point of a process that does nothing else.

    The numerical libraries' many objects live to the end, so it is wasted time to search them for
    garbage again and again, and once more on exit.
    """
    gc.set_threshold(1_000_000)
    status = main()
    gc.freeze()
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label the terminal cannot show
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AnalysisWarning)  # the output lists them
            return app(arguments, exit_on_error=False, print_error=False) or 0
    except CycloptsError as error:
        print(f"Error: {error} See bayes-extremes --help.", file=sys.stderr)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
    except MemoryError:
        print("Error: Out of memory. Use a shorter record, or fewer draws.", file=sys.stderr)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    return 2
