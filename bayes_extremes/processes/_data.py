"""The checked record and options from which the process model's graph, fit and answer work."""

from dataclasses import dataclass
from functools import cached_property

from bayes_extremes.inference.internal import Parameter
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.gaussian import shape_statistics
from bayes_extremes.processes.spectra import Periodogram, Signal, shape_parameters

TRANSFORMS = ("auto", "none", "hermite")


@dataclass(frozen=True, eq=False)
class ProcessData:
    """A sampled record, the family of spectra to fit to it, and one of `TRANSFORMS`."""

    signal: Signal
    family: str
    transform: str

    @cached_property
    def periodogram(self) -> Periodogram:
        """The record's periodogram, in bands."""
        return Periodogram.of(self.signal)

    @cached_property
    def shape_parameters(self) -> list[Parameter]:
        """The parameters of the spectrum's shape, with their default priors."""
        return shape_parameters(self.family, self.periodogram)

    @cached_property
    def shape_statistics(self) -> tuple[Array, Array]:
        """The record's skewness and kurtosis, and the covariance of those two estimates."""
        return shape_statistics(self.signal.values)
