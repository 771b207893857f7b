"""What `inference` offers the other packages.

This is not public: any release may change it.
"""

from bayes_extremes.inference._answer import SUMMARY_FORMAT, Answer, listed
from bayes_extremes.inference._approximation import (
    chain_steps,
    curvature,
    normal_approximation,
    with_gradient,
)
from bayes_extremes.inference._array_density import ArrayDensity
from bayes_extremes.inference._diagnostics import anderson_darling, prior_warnings
from bayes_extremes.inference._digits import Digits, by_decimals, by_figures, number, percent
from bayes_extremes.inference._display import Table, as_html, facts_table, labelled, sentence
from bayes_extremes.inference._estimates import (
    Estimate,
    checked_probability,
    for_each,
    predictive_for_scipy,
    predictive_summary,
    read_only,
    spread_evenly,
)
from bayes_extremes.inference._files import versions, write_files
from bayes_extremes.inference._fit import Fit, compare
from bayes_extremes.inference._forms import Average, FittedForm, Form, form_warnings
from bayes_extremes.inference._maxima import (
    SECONDS_PER_YEAR,
    JoinedMaxima,
    Maxima,
    MaximumPrediction,
)
from bayes_extremes.inference._maximum_tables import (
    level_words,
    maximum_headline,
    maximum_summary,
    maximum_tables,
    probability_digits,
)
from bayes_extremes.inference._model import Model
from bayes_extremes.inference._parts import Part
from bayes_extremes.inference._priors import POSITIVE, UNIT_INTERVAL, Parameter, Prior, PriorLike
from bayes_extremes.inference._sampling import Settings
from bayes_extremes.inference._storage import read_fit
from bayes_extremes.inference._warnings import AnalysisWarning, CodedWarning, announce

__all__ = [
    "POSITIVE",
    "SECONDS_PER_YEAR",
    "SUMMARY_FORMAT",
    "UNIT_INTERVAL",
    "AnalysisWarning",
    "Answer",
    "ArrayDensity",
    "Average",
    "CodedWarning",
    "Digits",
    "Estimate",
    "Fit",
    "FittedForm",
    "Form",
    "JoinedMaxima",
    "Maxima",
    "MaximumPrediction",
    "Model",
    "Parameter",
    "Part",
    "Prior",
    "PriorLike",
    "Settings",
    "Table",
    "anderson_darling",
    "announce",
    "as_html",
    "by_decimals",
    "by_figures",
    "chain_steps",
    "checked_probability",
    "compare",
    "curvature",
    "facts_table",
    "for_each",
    "form_warnings",
    "labelled",
    "level_words",
    "listed",
    "maximum_headline",
    "maximum_summary",
    "maximum_tables",
    "normal_approximation",
    "number",
    "percent",
    "predictive_for_scipy",
    "predictive_summary",
    "prior_warnings",
    "probability_digits",
    "read_fit",
    "read_only",
    "sentence",
    "spread_evenly",
    "versions",
    "with_gradient",
    "write_files",
]
