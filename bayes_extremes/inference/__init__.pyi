from ._answer import Answer as Answer
from ._diagnostics import Diagnostics as Diagnostics
from ._estimates import Estimate as Estimate
from ._fit import Fit as Fit
from ._fit import compare as compare
from ._priors import Prior as Prior
from ._warnings import AnalysisWarning as AnalysisWarning
from ._warnings import CodedWarning as CodedWarning
