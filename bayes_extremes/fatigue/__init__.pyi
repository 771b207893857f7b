from ._answer import SNAnswer as SNAnswer
from ._curve import SNCurve as SNCurve
from ._curve import goodman as goodman
from ._fit import SNFit as SNFit
from ._model import SNModel as SNModel
