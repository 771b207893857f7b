"""The ``bayes-extremes`` command: argument parsing and printing."""

from bayes_extremes.cli._app import _start as _start
from bayes_extremes.cli._app import main

__all__ = ["main"]
