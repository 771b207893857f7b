"""What the distributions share: double precision, and draws by inversion."""

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.distribution import SymbolicRandomVariable
from pymc.distributions.shape_utils import implicit_size_from_params, rv_size_is_none
from pymc.pytensorf import normalize_rng_param
from pytensor.tensor.random.utils import normalize_size_param

from bayes_extremes.ops.internal_graphs import Tensor


def double(value: Tensor) -> Tensor:
    """A float64 tensor."""
    return pt.as_tensor(np.asarray(value, float) if np.isscalar(value) else value).astype("float64")


def filled(size: Tensor, value: Tensor) -> Tensor:
    """The value, spread over the size if one is given."""
    return value if rv_size_is_none(size) else pt.full(size, value)


class HazardRV(SymbolicRandomVariable):
    """Draws by inversion: the cumulative hazard at a random draw is a standard exponential."""

    @staticmethod
    def from_hazard(hazard: Tensor, *params: Tensor) -> Tensor:
        raise NotImplementedError

    @classmethod
    def rv_op(cls, *given: Tensor, size: Tensor = None, rng: Tensor = None) -> Tensor:
        """Build the node that draws from the distribution. PyMC calls this.

        Parameters
        ----------
        *given
            The distribution's parameters.
        size, rng
            The shape of the draws, and the random generator.

        Returns
        -------
        TensorVariable
            The random variable.
        """
        params = [double(param).copy() for param in given]
        rng, size = normalize_rng_param(rng), normalize_size_param(size)
        shape = size
        if rv_size_is_none(size):
            shape = implicit_size_from_params(*params, ndims_params=cls.ndims_params)
        next_rng, hazard = pt.random.exponential(size=shape, rng=rng, return_next_rng=True)
        outputs = [next_rng, cls.from_hazard(hazard, *params)]
        return cls(inputs=[rng, size, *params], outputs=outputs)(rng, size, *params)
