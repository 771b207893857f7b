"""The time that a fit may take, which all its runs and forms share."""

from dataclasses import dataclass

from bayes_extremes.errors import InputError

_SECONDS = 900.0


@dataclass
class Budget:
    """So many seconds of sampling, by default 900, of which some are ``spent``."""

    limit: float | None = None
    spent: float = 0.0

    @property
    def seconds(self) -> float:
        """The whole time."""
        return self.limit or _SECONDS

    @property
    def left(self) -> float:
        """The seconds that remain. There is always a moment, in which a run can be refused."""
        return max(self.seconds - self.spent, 1e-3)

    def error(self) -> InputError:
        """What to tell the user when the time is up."""
        return InputError(
            f"The sampler did not finish in {self.seconds:g} s. The model probably does "
            "not suit the data: check the units and the priors. If the data are only very many, "
            "give it longer with --time-limit."
        )
