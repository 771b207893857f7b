"""``python -m bayes_extremes`` is the ``bayes-extremes`` command."""

import sys

from bayes_extremes.cli import main

sys.exit(main())
