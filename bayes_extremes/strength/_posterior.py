"""Strength distributions under the posterior draws, for specimens and for new members."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from bayes_extremes.inference.internal import Fit, FittedForm, spread_evenly
from bayes_extremes.ops.internal import NO_PROFILES, NORMAL, UNIFORM, WEIBULL, Array
from bayes_extremes.strength._bodies import CompetingStrengths, PartStrengths
from bayes_extremes.strength._data import Member, StrengthData
from bayes_extremes.strength._distribution import Geometry, Index, Strengths
from bayes_extremes.strength._mixture import Mixture
from bayes_extremes.strength.parts import StressField

_ROUGH_MODULUS = np.array([8.0])  # as in `Geometry.effective_size`


@dataclass(frozen=True, eq=False)
class StrengthPosterior:
    """The data as one law sees them, and its draws by name. ``chosen`` picks some draws.

    ``positive`` gives a normal field a lower tail that stays above zero, as it has in an average.
    """

    data: StrengthData
    draws: Mapping[str, Array]
    positive: bool = False

    @classmethod
    def of(cls, fit: Fit[StrengthData]) -> Self:
        """The posterior of the one law that a fit's ``parameters`` describe."""
        return cls(fit.model.data, fit.posterior_draws)

    @property
    def size(self) -> int:
        """The number of draws."""
        return len(next(iter(self.draws.values())))

    def take(self, chosen: Index) -> Self:
        """The same with some of the draws."""
        return replace(self, draws={name: values[chosen] for name, values in self.draws.items()})

    def some_draws(self, count: int) -> NDArray[np.intp]:
        """The indices of at most ``count`` draws, spread over all chains."""
        return spread_evenly(self.size, count)

    def _of_all_flaws(self, of_one: Callable[["StrengthPosterior"], Strengths]) -> Strengths:
        """The strengths under the one population of flaws, or under two that compete."""
        if self.data.flaws != "both":
            return of_one(self)
        draws = {name: self.draws[f"surface_{name}"] for name in ("shape", "scale")}
        surface = StrengthPosterior(self.data.on_surface, draws)
        return CompetingStrengths.of(of_one(self), of_one(surface))

    def _join(self, mu: Array) -> Array | None:
        """Half of mu. With very few specimens a draw of mu may lie below them all, or below 0."""
        if not (self.positive and self.data.form == NORMAL):
            return None
        return np.maximum(mu, self.data.specimens.strength.min()) / 2

    def _of_part(self, field: StressField, chosen: Index) -> Strengths:
        data, draws, body = self.data, self.draws, self.data.bodies_of(field)[0]
        if data.form == WEIBULL:
            mu, shape = np.log(draws["scale"][chosen]), draws["shape"][chosen]
            size, zero = body.effective_size(shape) / data.reference_size, np.zeros_like(mu)
            return Strengths(mu, 1 / shape, size, zero, zero, UNIFORM, WEIBULL, NO_PROFILES, zero)
        mu, sigma, gamma = (draws[name][chosen] for name in ("mu", "sigma", "gamma"))
        table, zero, join = body.field_table, np.zeros_like(mu), self._join(mu)
        return PartStrengths(mu, sigma, gamma, zero, zero, UNIFORM, data.form, table, zero, join)

    def in_average_batch(self, geometry: Geometry, rows: Index, chosen: Index) -> Strengths:
        """The strengths of these rows of a geometry, under one population of flaws."""
        data, draws = self.data, self.draws
        extents: tuple[Array | float, ...]
        if data.form == WEIBULL:
            mu, sigma = np.log(draws["scale"][chosen]), 1 / draws["shape"][chosen]
            extents = (geometry.size[rows] / data.reference_size, 0.0, geometry.aspect[rows])
        else:
            mu, sigma = draws["mu"][chosen], draws["sigma"][chosen]
            gamma = draws["gamma"][chosen] if data.sized else 0.0  # one size acts as a point
            extents = tuple(
                gamma * x[rows] for x in (geometry.length, geometry.width, geometry.depth)
            )
        mu, sigma, length, width, depth, zero = np.broadcast_arrays(mu, sigma, *extents, 0.0)
        shape = (geometry.profile[rows], data.form, geometry.table)
        return Strengths(mu, sigma, length, width, zero, *shape, depth, self._join(mu))

    def of_specimens(self, rows: Index, chosen: Index) -> Strengths:
        """The strengths of these rows of the data, each in its own batch."""
        specimens = self.data.specimens
        strengths = self._of_all_flaws(lambda x: x.in_average_batch(x.data.geometry, rows, chosen))
        if not specimens.batch_labels:
            return strengths
        effects = self.draws["batch_effect"][chosen, specimens.batch_index[rows]]
        return replace(strengths, mu=strengths.mu + effects)

    def of_average_member(self, member: Member, chosen: Index) -> Strengths:
        """The strength of a member in an average batch, under one population of flaws."""
        if member.field:
            return self._of_part(member.field, chosen)
        return self.in_average_batch(self.data.geometry_of_member(member), 0, chosen)

    def of_member(self, member: Member, chosen: Index = slice(None)) -> Strengths:
        """The strength of a member, from the batch that it names or else from a new one."""
        strengths = self._of_all_flaws(lambda x: x.of_average_member(member, chosen))
        labels = self.data.specimens.batch_labels
        if member.batch is not None:
            effect = self.draws["batch_effect"][chosen, labels.index(member.batch)]
            return replace(strengths, mu=strengths.mu + effect)
        return replace(strengths, batch_sd=self.draws["batch_sd"][chosen]) if labels else strengths

    def times_tested(self, member: Member) -> float:
        """The member's stressed size over the nearest specimen's; 1 within the tested range."""
        data, tested = self.data, self.data.geometry.effective_size
        if member.field:
            size = data.bodies_of(member.field)[0].effective_size(_ROUGH_MODULUS)[0]
        else:
            size = data.geometry_of_member(member).effective_size[0]
        return float(size / np.clip(size, tested.min(), tested.max()))


@dataclass(frozen=True, eq=False)
class AveragedPosterior:
    """The laws that a fit averages over, each with draws in proportion to its weight."""

    laws: tuple[StrengthPosterior, ...]

    @classmethod
    def of(cls, fit: Fit[StrengthData], form: FittedForm[StrengthData] | None = None) -> Self:
        """The posterior that a fit's predictions use, or that of one of its forms alone."""
        positive = len(fit.forms) > 1
        if form is not None:
            return cls((StrengthPosterior(form.data, form.draws, positive),))
        laws = [
            StrengthPosterior(x.data, x.draws, positive).take(slice(x.count)) for x in fit.forms
        ]
        return cls(tuple(law for law in laws if law.size))

    def thinned(self, count: int) -> Self:
        """The same with about ``count`` draws in all, or as many as there are."""
        share = count / sum(law.size for law in self.laws)
        laws = [law.take(law.some_draws(round(share * law.size))) for law in self.laws]
        return replace(self, laws=tuple(law for law in laws if law.size))

    def of_member(self, member: Member) -> Mixture:
        """The strength of a member, from the batch that it names or else from a new one."""
        return Mixture.of([law.of_member(member) for law in self.laws])

    def specimen_cdf(self, rows: Index, stress: Array | float) -> Array:
        """P(strength <= stress) for these rows of the data, with one row for each draw."""
        strengths = [law.of_specimens(rows, np.arange(law.size)[:, None]) for law in self.laws]
        return np.exp(np.concatenate([each.log_tail(stress) for each in strengths]))
