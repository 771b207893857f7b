"""The commands and their exit status. Nothing numerical is imported until one runs."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version

from cyclopts import App, CycloptsError, Parameter

from bayes_extremes._kinds import KINDS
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
# Each command's place and summary. Its module is imported only if it is the one asked for.
_COMMANDS = {
    **{name: (f"_analysis:{name}", kind.summary) for name, kind in KINDS.items() if kind.summary},
    "inspect": (
        "_inspect:inspect",
        "Show how a file is read, what looks wrong in it, and the command that would analyse it.",
    ),
    "run": ("_analysis:run", "Run the analysis that a TOML model file describes."),
    "predict": (
        "_predict:predict",
        "New predictions, or a new report, from a saved fit. Nothing is sampled again.",
    ),
    "batch": (
        "_batch:batch",
        "Run one model file over many files, or over the groups of a table. A rerun resumes.",
    ),
    "new": (
        "_new:new",
        "Write a commented model file to start from, with example data beside it so that it runs.",
    ),
    "demo": (
        "_demo:demo",
        "Run the bundled real examples. With --out, each gets a folder, and index.html lists them.",
    ),
}
for _order, (_name, (_place, _summary)) in enumerate(_COMMANDS.items()):
    app.command(f"bayes_extremes.cli.{_place}", name=_name, help=_summary, sort_key=_order)


def _start() -> int:
    """The entry point of a process that does nothing else.

    The numerical libraries' many objects live to the end, so it is wasted time to search them for
    garbage again and again, and once more on exit. The matrices are small, so further threads for
    linear algebra would only spin, on cores that the chains need.
    """
    os.environ.setdefault("OMP_NUM_THREADS", "1")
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
