from . import eimer as eimer
from ._answer import ReliabilityAnswer as ReliabilityAnswer
from ._model import ReliabilityModel as ReliabilityModel
from ._named import Distribution as Distribution
