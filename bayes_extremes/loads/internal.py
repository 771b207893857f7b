"""What `loads` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.loads._answer import Alternative, LoadAnswer
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._fit import LoadFit, checked_questions
from bayes_extremes.loads._future import Future, block_years
from bayes_extremes.loads._maxima import LoadMaxima
from bayes_extremes.loads._model import LoadModel
from bayes_extremes.loads.paper._answer import PaperAnswer
from bayes_extremes.loads.tail import Tail

__all__ = [
    "Alternative",
    "Future",
    "LoadAnswer",
    "LoadFit",
    "LoadMaxima",
    "LoadModel",
    "PaperAnswer",
    "Tail",
    "block_years",
    "checked_questions",
    "span_text",
]
