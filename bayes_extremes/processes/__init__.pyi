from ._gaussian import GaussianProcess as GaussianProcess
from ._spectrum import Spectrum as Spectrum
