"""`ReliabilityModel`: a member's resistance, its loads, and what it has already survived."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from scipy import interpolate

from bayes_extremes import _limits, tables
from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import FatigueLife
from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    announce,
    as_html,
    facts_table,
    listed,
)
from bayes_extremes.loads.internal import EmpiricalLoadFit, LoadFit, LoadMaxima
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import ProcessFit, positive, share_of_time
from bayes_extremes.reliability._answer import ReliabilityAnswer
from bayes_extremes.reliability._data import ReliabilityData
from bayes_extremes.reliability._named import Distribution, as_distribution
from bayes_extremes.reliability._overload import Overload
from bayes_extremes.reliability._sides import Load, Resistance
from bayes_extremes.reliability.eimer import MaximumLoad
from bayes_extremes.strength import StrengthFit, StrengthPrediction
from bayes_extremes.tables.internal import Duration


def _years(duration: Duration, what: str) -> float:
    return tables.duration(duration, what=what) / SECONDS_PER_YEAR


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReliabilityModel:
    """A member fails when dead load plus live load exceeds its resistance, or by fatigue.

    Resistance, dead load, model uncertainty and every fit's parameters are drawn once for a whole
    life. Only the live load varies within it. All are stresses in one unit.

    Parameters
    ----------
    resistance : Distribution, StrengthPrediction or float, optional
        A `Distribution`, a number, or ``strength_fit.predict(...)`` at full size.
    load : LoadFit, ProcessFit, MaximumLoad, Distribution or float, optional
        A load fit, a process fit, an `eimer.MaximumLoad`, or the `Distribution` of the maximum in
        each period ``per``.
    per : str or timedelta, optional
        That period, such as ``"1y"``.
    factor : float, optional
        Stress per unit of the load; negative for a fit of minima.
    active_share : float, optional
        For a process fit, the share of the time for which it acts.
    start : str or date, optional
        For a load fit with a trend in time, the date that is now.
    covariate : float, optional
        For a load fit with a covariate, its value.
    dead_load : Distribution or float, default 0
        The stress from the permanent load.
    model_uncertainty : Distribution or float, default 1
        A `Distribution` of a factor on the resistance, relative to the load effect.
    loss_per_year : float, default 0
        Degradation as R(t) = R0 (1 - loss t), with t in years.
    remaining_strength : callable or sequence of pairs, optional
        Degradation as R(t) / R0: a function of age in years, or pairs such as ``("50y", 0.8)``,
        straight between them and on past the last.
    fatigue : FatigueLife, optional
        From `fatigue.fatigue_life`. It is a second way to fail, independent of overload.
    survived : str or timedelta, optional
        How long the member has stood, such as ``"30y"``. Lives are counted from then.
    proof_load : float, optional
        A stress, on top of the dead load, that the member has just been shown to carry.

    Raises
    ------
    InputError
        If there is neither a resistance with a load nor fatigue, a fitted load lacks its factor,
        or an argument is out of range or has no meaning for this kind of load.

    Examples
    --------
    >>> from bayes_extremes.reliability import Distribution, ReliabilityModel
    >>> model = ReliabilityModel(
    ...     resistance=Distribution("normal", mean=100, sd=8),
    ...     load=Distribution("normal", mean=70, sd=6),
    ...     per="1y",
    ... )
    >>> model.assess("1y").reliability_index.round(1)  # 30 / sqrt(8**2 + 6**2)
    array([3.])
    """

    resistance: Distribution | StrengthPrediction | float | None = None
    load: LoadFit | ProcessFit | MaximumLoad | Distribution | float | None = None
    per: Duration | None = None
    factor: float | None = None
    active_share: float | None = None
    start: str | date | None = None
    covariate: float | None = None
    dead_load: Distribution | float = 0.0
    model_uncertainty: Distribution | float = 1.0
    loss_per_year: float = 0.0
    remaining_strength: Callable[[float], float] | Sequence[tuple[Duration, float]] | None = None
    fatigue: FatigueLife | None = None
    survived: Duration | None = None
    proof_load: float | None = None

    def __post_init__(self) -> None:
        if self.fatigue is not None and not isinstance(self.fatigue, FatigueLife):
            raise InputError("fatigue must come from fatigue.fatigue_life. Pass its result.")
        neither = self.resistance is None and self.load is None
        if (self.resistance is None or self.load is None) and not (neither and self.fatigue):
            raise InputError(
                "A reliability model needs a resistance and a load, or fatigue. Add it."
            )
        if neither and (
            self.proof_load or self.dead_load or self.loss_per_year or self.model_uncertainty != 1
        ):
            raise InputError(
                "Dead load, proof load, loss and model uncertainty need a resistance. Add one."
            )
        if not 0 <= self.loss_per_year < 1 or (self.loss_per_year and self.remaining_strength):
            raise InputError(
                "Give loss_per_year as a share from 0 to 1, or else remaining_strength."
            )
        _ = self.data  # refuse bad inputs now, and not at the first question

    @cached_property
    def data(self) -> ReliabilityData:
        """The checked inputs that an answer works from. Its contents may change in any release."""
        age = 0.0 if self.survived is None else _years(self.survived, "time survived")
        return ReliabilityData(
            overload=self._overload(age),
            fatigue=self.fatigue,
            age=age,
            prediction=self.resistance if isinstance(self.resistance, StrengthPrediction) else None,
            load_fit=self.load if isinstance(self.load, LoadFit | ProcessFit) else None,
            start=self.start,
            covariate=self.covariate,
            active_share=self.active_share,
        )

    @property
    def _load_unit(self) -> str | None:
        if isinstance(self.load, LoadFit):
            return LoadMaxima.of(self.load).unit
        return self.load.model.data.signal.unit if isinstance(self.load, ProcessFit) else None

    def _resistance(self) -> Resistance:
        if isinstance(self.resistance, StrengthFit):
            raise InputError("A strength fit has no size. Pass fit.predict(length=..., width=...).")
        if isinstance(self.resistance, StrengthPrediction):
            return Resistance.fitted(self.resistance)
        given = as_distribution(self.resistance, "The resistance")
        positive(given.mean, "The mean resistance")
        return Resistance.named(given)

    def _load(self) -> Load:
        load, factor = self.load, 1.0 if self.factor is None else self.factor
        if isinstance(load, EmpiricalLoadFit):
            raise InputError(
                f"An empirical fit shows no load beyond {load.record_limit:g}, and a probability "
                "of failure rests on such loads. Fit the record by the default method, LoadModel."
            )
        named = isinstance(load, Distribution | int | float)
        if not (named or isinstance(load, LoadFit | ProcessFit | MaximumLoad)):
            raise InputError(
                f"The load cannot be a {type(load).__name__}. Give a loads or process fit."
            )
        uses = {"per": named, "active_share": isinstance(load, ProcessFit)}
        for name, applies in (
            uses | dict.fromkeys(["start", "covariate"], isinstance(load, LoadFit))
        ).items():
            if getattr(self, name) is not None and not applies:
                raise InputError(f"{name} has no meaning for this kind of load. Leave it out.")
        unit = (
            self.resistance.details.unit
            if isinstance(self.resistance, StrengthPrediction)
            else None
        )
        fitted = isinstance(load, LoadFit | ProcessFit)
        if self.factor is None and fitted and (unit is None or unit != self._load_unit):
            raise InputError(
                "A fitted load needs its factor: the stress per unit of load. Give it, even if 1."
            )
        positive(abs(factor) if isinstance(load, LoadFit) else factor, "The factor")
        if isinstance(load, LoadFit):
            return Load.of_record(load, factor, self.start, self.covariate)
        if isinstance(load, ProcessFit):
            share = share_of_time(1.0 if self.active_share is None else self.active_share)
            return Load.of_process(load, factor, share)
        if isinstance(load, MaximumLoad):
            return Load.known(load, factor)
        if self.per is None:
            raise InputError('A named load is a maximum over some period. Give it, as per = "1y".')
        return Load.named(
            as_distribution(load, "The load"), _years(self.per, "period of the load"), factor
        )

    def _remaining(self, ages: Array) -> Array:
        if not self.remaining_strength:
            return np.maximum(1 - self.loss_per_year * ages, 0.0)
        if callable(self.remaining_strength):
            left = np.array([self.remaining_strength(age) for age in ages], dtype=float)
        else:
            points = {0.0: 1.0} | {_years(age, "age"): x for age, x in self.remaining_strength}
            known_ages, shares = np.transpose(sorted(points.items()))
            line = interpolate.make_interp_spline(known_ages, shares, k=1)
            left = np.maximum(line(ages), 0.0)
        if not (np.isfinite(left).all() and left.min() >= 0):
            raise InputError("remaining_strength must give a share, not negative, at every age.")
        return left

    def _overload(self, age: float) -> Overload | None:
        if self.resistance is None:
            return None
        factor = as_distribution(self.model_uncertainty, "The model uncertainty")
        positive(factor.mean, "The mean of the model uncertainty")
        return Overload(
            self._resistance(),
            factor,
            as_distribution(self.dead_load, "The dead load"),
            self._load(),
            self._remaining if self.loss_per_year or self.remaining_strength else None,
            None if self.proof_load is None else positive(self.proof_load, "The proof load"),
            age,
        )

    def facts(self) -> dict[str, str]:
        """The inputs, in words.

        Returns
        -------
        dict of str to str
            One line of text under each heading, as printing the model shows them.
        """
        resistance: object = self.resistance
        load: object = self.load
        if isinstance(resistance, StrengthPrediction):
            resistance = f"strength fit, at {resistance.details.member.label}"
        if isinstance(load, LoadFit | ProcessFit):
            load = f"{load.model.kind} fit of {load.model.facts().get('file', 'a record')}"
        elif self.per is not None:
            load = f"{load}, the largest in each {self.per}"
        facts = {
            "resistance": resistance,
            "live load": load and f"{load}" + (f", times {self.factor:g}" if self.factor else ""),
            "share of the time": self.active_share,
            "dead load": self.dead_load,
            "model uncertainty": self.model_uncertainty != 1 and self.model_uncertainty,
            "loss per year": "as given" if self.remaining_strength else self.loss_per_year,
            "fatigue": self.fatigue and "a second, independent way to fail",
            "survived": self.survived,
            "proof load": self.proof_load,
        }
        return {name: str(text) for name, text in facts.items() if text}

    def assess(
        self, life: Duration | Iterable[Duration], *, target_index: float | None = None
    ) -> ReliabilityAnswer:
        """The probability of failure within each life.

        Parameters
        ----------
        life : str, timedelta or a sequence of them
            Durations from now, such as ``["1y", "50y"]``.
        target_index : float, optional
            From 0 to 7. With it, the answer also gives the life at which the reliability index
            falls to it, and the resistance that would keep it for the longest life.

        Returns
        -------
        ReliabilityAnswer
            Probabilities and indices, with tables to print or to pass to `write_report`.

        Raises
        ------
        InputError
            If a life or the target is out of range, or by these inputs the member could not have
            survived its past.

        Warns
        -----
        AnalysisWarning
            For each warning of the fits, and if few draws or the quadrature limit the accuracy.
        """
        lives = tuple(_years(each, "life") for each in listed(life))
        _limits.few_questions(lives)
        if not lives or max(lives) > _limits.SPAN_YEARS:
            raise InputError('Give at least one life, such as "50y", and none above 100,000 years.')
        if target_index is not None and not (
            math.isfinite(target_index) and 0 <= target_index <= 7
        ):
            raise InputError(
                f"The target index is {target_index}. Give one from 0 to 7, such as 3.8."
            )
        answer = ReliabilityAnswer(self, lives, target_index)
        announce(answer.warnings)
        return answer

    def _repr_html_(self) -> str:
        return as_html([facts_table("ReliabilityModel", self.facts())])

    def __repr__(self) -> str:
        return "\n".join(["ReliabilityModel", *(f"  {k}: {v}" for k, v in self.facts().items())])
