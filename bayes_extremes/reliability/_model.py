"""`ReliabilityModel`: a member's resistance, its loads, and what it has already survived."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import cast

import numpy as np
from scipy import interpolate
from scipy.stats.distributions import rv_frozen

from bayes_extremes import _limits
from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import FatigueLife
from bayes_extremes.inference.internal import (
    announce,
    as_html,
    facts_table,
    listed,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import positive
from bayes_extremes.reliability._answer import ReliabilityAnswer
from bayes_extremes.reliability._data import ReliabilityData
from bayes_extremes.reliability._design_point import LASTING
from bayes_extremes.reliability._load_set import LoadSet
from bayes_extremes.reliability._named import Distribution, as_distribution
from bayes_extremes.reliability._overload import Overload
from bayes_extremes.reliability._sides import Resistance
from bayes_extremes.reliability._variable_load import (
    CheckedLoad,
    LoadSource,
    VariableLoad,
    checked_load,
    in_years,
)
from bayes_extremes.strength import StrengthFit, StrengthPrediction
from bayes_extremes.tables.internal import Duration

_LOAD_OPTIONS = ("per", "factor", "active_share", "start", "covariate")
_OTHER_HEADINGS = ("share of the time", "loss per year", "fatigue", "survived", "proof load")


def _described(given: object) -> object:
    return as_distribution(given, "It") if isinstance(given, rv_frozen) else given


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReliabilityModel:
    """A member fails when dead load plus live loads exceed its resistance, or by fatigue.

    Resistance, dead load, model uncertainty and every fit's parameters are drawn once for a whole
    life. Only the live loads vary within it. All are stresses in one unit. A frozen SciPy
    distribution may stand wherever a `Distribution` does.

    Parameters
    ----------
    resistance : Distribution, StrengthPrediction or float, optional
        A `Distribution`, a number, or ``strength_fit.predict(...)`` at full size.
    load : LoadFit, ProcessFit, MaximumLoad, Distribution, float or list, optional
        A load fit, a process fit, an `eimer.MaximumLoad`, or the `Distribution` of the maximum in
        each period ``per``. Several independent loads are a list of `VariableLoad`, each with its
        own period, factor and other options.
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

    resistance: Distribution | rv_frozen | StrengthPrediction | float | None = None
    load: LoadSource | VariableLoad | Sequence[VariableLoad] | None = None
    per: Duration | None = None
    factor: float | None = None
    active_share: float | None = None
    start: str | date | None = None
    covariate: float | None = None
    dead_load: Distribution | rv_frozen | float = 0.0
    model_uncertainty: Distribution | rv_frozen | float = 1.0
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
        age = 0.0 if self.survived is None else in_years(self.survived, "time survived")
        loads = self._loads()
        return ReliabilityData(
            overload=self._overload(age, loads),
            fatigue=self.fatigue,
            age=age,
            prediction=self.resistance if isinstance(self.resistance, StrengthPrediction) else None,
            loads=loads,
        )

    def _resistance(self) -> Resistance:
        if isinstance(self.resistance, StrengthFit):
            raise InputError("A strength fit has no size. Pass fit.predict(length=..., width=...).")
        if isinstance(self.resistance, StrengthPrediction):
            return Resistance.fitted(self.resistance)
        given = as_distribution(self.resistance, "The resistance")
        positive(given.mean, "The mean resistance")
        return Resistance.named(given)

    def _given_loads(self) -> Sequence[VariableLoad]:
        options = {name: getattr(self, name) for name in _LOAD_OPTIONS}
        if self.load is None:
            return []
        if not isinstance(self.load, VariableLoad | list | tuple):
            return [VariableLoad(cast(LoadSource, self.load), **options)]
        loads = [self.load] if isinstance(self.load, VariableLoad) else self.load
        if not loads or not all(isinstance(load, VariableLoad) for load in loads):
            raise InputError(
                'A list of loads needs each as a VariableLoad. Write VariableLoad(wind, per="1y").'
            )
        if shared := [name for name, value in options.items() if value is not None]:
            raise InputError(f"{shared[0]} belongs to one load. Give it in that VariableLoad.")
        return loads

    def _loads(self) -> tuple[CheckedLoad, ...]:
        given, checked, resistance = self._given_loads(), [], self.resistance
        unit = resistance.details.unit if isinstance(resistance, StrengthPrediction) else None
        taken, combined = {*LASTING, *_OTHER_HEADINGS}, len(given) > 1
        for number, load in enumerate(given, 1):
            name = str(load.name or (f"load {number}" if combined else "live load"))
            if name.lower() in taken:
                raise InputError(f"The name {name!r} is already in use. Give the load another.")
            taken.add(name.lower())
            try:
                checked.append(checked_load(load, name, unit, combined=combined))
            except InputError as error:
                raise InputError(f"In {name}: " * combined + str(error)) from None
        return tuple(checked)

    def _remaining(self, ages: Array) -> Array:
        if not self.remaining_strength:
            return np.maximum(1 - self.loss_per_year * ages, 0.0)
        if callable(self.remaining_strength):
            left = np.array([self.remaining_strength(age) for age in ages], dtype=float)
        else:
            points = {0.0: 1.0} | {in_years(age, "age"): x for age, x in self.remaining_strength}
            known_ages, shares = np.transpose(sorted(points.items()))
            line = interpolate.make_interp_spline(known_ages, shares, k=1)
            left = np.maximum(line(ages), 0.0)
        if not (np.isfinite(left).all() and left.min() >= 0):
            raise InputError("remaining_strength must give a share, not negative, at every age.")
        return left

    def _overload(self, age: float, loads: tuple[CheckedLoad, ...]) -> Overload | None:
        if self.resistance is None:
            return None
        factor = as_distribution(self.model_uncertainty, "The model uncertainty")
        positive(factor.mean, "The mean of the model uncertainty")
        return Overload(
            self._resistance(),
            factor,
            as_distribution(self.dead_load, "The dead load"),
            LoadSet.of(loads) if len(loads) > 1 else loads[0].stresses,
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
        if isinstance(resistance, StrengthPrediction):
            resistance = f"strength fit, at {resistance.details.member.label}"
        loads = self.data.loads
        alone = self.data.overload is None
        way_to_fail = "the only way to fail" if alone else "a second, independent way to fail"
        facts = {
            "resistance": _described(resistance),
            **{load.name: load.text(combined=len(loads) > 1) for load in loads},
            "share of the time": len(loads) == 1 and loads[0].given.active_share,
            "dead load": _described(self.dead_load),
            "model uncertainty": self.model_uncertainty != 1 and _described(self.model_uncertainty),
            "loss per year": "as given" if self.remaining_strength else self.loss_per_year,
            "fatigue": self.fatigue and way_to_fail,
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
            falls to it, and the resistance and partial factors that keep it for the longest life.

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
        lives = tuple(in_years(each, "life") for each in listed(life))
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
