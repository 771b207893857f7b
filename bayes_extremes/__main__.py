"""``python -m bayes_extremes`` is the ``bayes-extremes`` command."""

import sys

from bayes_extremes.cli import _start

if __name__ == "__main__":  # a batch's workers import this module too
    sys.exit(_start())
