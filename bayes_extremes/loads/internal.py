"""What `loads` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.loads._answer import LoadAnswer
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._details import Alternative
from bayes_extremes.loads._fit import LoadFit
from bayes_extremes.loads._future import Future, Outlook, block_years
from bayes_extremes.loads._maxima import Course, LoadMaxima
from bayes_extremes.loads._model import LoadModel
from bayes_extremes.loads._prediction import predict_level
from bayes_extremes.loads._questions import checked_questions
from bayes_extremes.loads._types import Indices
from bayes_extremes.loads.empirical._answer import EmpiricalLoadAnswer
from bayes_extremes.loads.empirical._fit import EmpiricalLoadFit
from bayes_extremes.loads.empirical._model import EmpiricalLoadModel
from bayes_extremes.loads.network._model import NetworkModel
from bayes_extremes.loads.network._results import network_questions
from bayes_extremes.loads.paper._answer import PaperAnswer
from bayes_extremes.loads.record import HOURS_PER_YEAR, read_record, record_facts, time_text
from bayes_extremes.loads.tail import Tail

__all__ = [
    "HOURS_PER_YEAR",
    "Alternative",
    "Course",
    "EmpiricalLoadAnswer",
    "EmpiricalLoadFit",
    "EmpiricalLoadModel",
    "Future",
    "Indices",
    "LoadAnswer",
    "LoadData",
    "LoadFit",
    "LoadMaxima",
    "LoadModel",
    "NetworkModel",
    "Outlook",
    "PaperAnswer",
    "Tail",
    "block_years",
    "checked_questions",
    "network_questions",
    "predict_level",
    "read_record",
    "record_facts",
    "span_text",
    "time_text",
]
