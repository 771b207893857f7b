"""The commands and their exit status. Nothing numerical is imported until one runs."""

import gc
import io
import sys
import warnings
from collections.abc import Callable, Sequence
from importlib.metadata import version

from cyclopts import App, CycloptsError, Parameter

from bayes_extremes._kinds import KINDS
from bayes_extremes.cli._analysis import analysis_command, run
from bayes_extremes.cli._batch import batch
from bayes_extremes.cli._demo import demo
from bayes_extremes.cli._inspect import inspect
from bayes_extremes.cli._job import TableJob
from bayes_extremes.cli._jobs import job_class
from bayes_extremes.cli._new import new
from bayes_extremes.cli._predict import predict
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
_COMMANDS: dict[str, Callable[..., int]] = {
    **{kind: analysis_command(kind) for kind in KINDS if issubclass(job_class(kind), TableJob)},
    **{command.__name__: command for command in (inspect, run, predict, batch, new, demo)},
}
for _order, (_name, _command) in enumerate(_COMMANDS.items()):
    app.command(_command, name=_name, sort_key=_order)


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
