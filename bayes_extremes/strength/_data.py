"""The checked data and options of a strength analysis, and the members asked about."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import MARGINALS, NORMAL, WEIBULL, Array, Loading
from bayes_extremes.strength._distribution import Geometry
from bayes_extremes.strength._grades import GRADES
from bayes_extremes.strength._specimens import Specimens, positive_number

_LAWS = ("field", "weibull")
FORMS = (("field", "normal"), ("field", "lognormal"), ("weibull", "normal"))  # law and marginal
_GUESSED_COV = 0.1  # where the tests show no scatter; it only places the sampler and flat priors
_QUESTION_KEYS = ("length", "width", "loading", "batch", "stress")


def check_form(law: str, marginal: str) -> None:
    """Raise `InputError` unless both names are known."""
    if marginal not in MARGINALS:
        raise unknown_name("marginal", marginal, MARGINALS)
    if law not in _LAWS:
        raise unknown_name("law", law, _LAWS)


@dataclass(frozen=True, eq=False)
class StrengthData:
    """The specimens, the options of `StrengthModel`, and where the specimens were read from.

    If ``averaged``, predictions average over all laws, and ``law`` and ``marginal`` name the
    model's own. ``sized`` says that a length was given. After an earlier fit the specimens include
    its own, and ``own_batch`` labels the new ones.
    """

    specimens: Specimens
    law: str
    marginal: str
    whole_span: bool
    strength_unit: str | None
    size_unit: str | None
    columns: dict[str, str]
    source: str | None
    notes: list[str]
    averaged: bool = False
    sized: bool = True
    cov: float | None = None
    grade: str | None = None
    own_batch: str | None = None

    def under(self, law: str, marginal: str) -> "StrengthData":
        """The same data under one law alone."""
        return replace(self, law=law, marginal=marginal, averaged=False)

    def options(self) -> dict[str, object]:
        """Every field but the specimens, as a stored fit and ``summary.json`` hold them."""
        return {field.name: getattr(self, field.name) for field in fields(self)[1:]}

    @property
    def form(self) -> int:
        """The kernels' code for the distribution: normal field, lognormal field or Weibull."""
        return WEIBULL if self.law == "weibull" else MARGINALS[self.marginal]

    @property
    def form_name(self) -> str:
        """The distribution in words."""
        return "Weibull" if self.form == WEIBULL else self.marginal + " field" * self.sized

    def geometry_of(self, length: Array, width: Array, loadings: Sequence[str]) -> Geometry:
        """The geometry of members with these sizes and named loadings."""
        known = {name: Loading.named(name, whole_span=self.whole_span) for name in set(loadings)}
        return Geometry.of(length, width, [known[name] for name in loadings], self.form)

    @cached_property
    def geometry(self) -> Geometry:
        """The geometry of the specimens."""
        specimens = self.specimens
        return self.geometry_of(specimens.length, specimens.width, specimens.loading.tolist())

    @cached_property
    def reference_size(self) -> float:
        """The typical specimen's highly stressed length or area."""
        sizes = np.log(self.geometry.effective_size)
        return math.exp(np.average(sizes, weights=self.specimens.weights))

    @cached_property
    def response(self) -> Array:
        """Strength on the scale of mu: itself for a normal field, and otherwise its logarithm."""
        strength = self.specimens.strength
        return strength if self.form == NORMAL else np.log(strength)

    @property
    def known_sd(self) -> float | None:
        """The sd of the response that ``cov`` implies, as EN 1990 takes it."""
        if self.cov is None:
            return None
        mean = float(np.average(self.specimens.strength, weights=self.specimens.weights))
        return self.cov * mean if self.form == NORMAL else math.sqrt(math.log1p(self.cov**2))

    @cached_property
    def scatter(self) -> float:
        """The sd of the response over all specimens, which sets the scale of the priors."""
        specimens, response, weights = self.specimens, self.response, self.specimens.weights
        variance = float(np.cov(response, aweights=weights, ddof=0)) if response.size > 1 else 0.0
        if specimens.sd is not None and (known := np.isfinite(specimens.sd)).any():
            sd = specimens.sd if self.form == NORMAL else specimens.sd / specimens.strength
            variance += np.average(sd[known] ** 2, weights=weights[known])
        elif specimens.count is not None:
            variance *= 2  # means alone hide the scatter within groups; guess that it is as large
        known_sd = GRADES[self.grade].sd if self.grade else self.known_sd or 0.0
        level = float(response[0]) if self.form == NORMAL else 1.0
        sd_seen = math.sqrt(variance) if variance > (1e-12 * level) ** 2 else 0.0
        return max(sd_seen, known_sd) or _GUESSED_COV * level


@dataclass(frozen=True)
class Member:
    """A member to predict. A line has width 0, and no ``batch`` means a new one.

    ``stress`` is a peak stress whose probability of breaking the member is wanted. A member that
    is not ``sized`` is like the specimens, whose size was not stated.
    """

    length: float
    width: float
    loading: str
    batch: str | None = None
    stress: float | None = None
    sized: bool = True

    @property
    def label(self) -> str:
        """The member in words."""
        parts = [f"length {self.length:g}", self.width and f"width {self.width:g}", self.loading]
        parts = parts if self.sized else ["as tested"]
        return ", ".join(part for part in [*parts, self.batch and f"batch {self.batch}"] if part)


def _batch_label(specimens: Specimens, batch: object) -> str:
    """The label of a tested batch, spelt as in the data."""
    labels = {label.casefold(): label for label in specimens.batch_labels}
    text = f"{batch:.15g}" if isinstance(batch, float) else str(batch)
    if not labels:
        raise InputError("The model has no batches. Leave batch out of the prediction.")
    if (label := labels.get(text.strip().casefold())) is None:
        raise unknown_name("batch", text, labels.values())
    return label


def checked_member(data: StrengthData, question: Mapping[str, Any]) -> Member:
    """Complete and check the description of a member. It needs no fit, so it can fail early."""
    for key in question:
        if key not in _QUESTION_KEYS:
            raise unknown_name("key of a prediction", key, _QUESTION_KEYS)
    specimens = data.specimens
    length, width, loading, batch, stress = map(question.get, _QUESTION_KEYS)
    if not data.sized:
        if length is not None or width or Loading.named(loading or "uniform").name != "uniform":
            raise InputError(
                "The specimens were fitted without a size, so a prediction cannot have a size or "
                "loading. Leave it out, or give the specimens' length to the fit."
            )
        length = specimens.length[0]
    if length is None:
        raise InputError("A prediction needs a length. Give one, such as length=100.")
    if not specimens.has_width and width:
        raise InputError(
            "The specimens were fitted as lines, so a prediction cannot have a width. Leave it "
            "out, or give the specimens' width to the fit."
        )
    if specimens.has_width and width is None:
        if np.ptp(specimens.width):
            raise InputError("The specimens have widths, so a prediction needs one. Add width.")
        width = specimens.width[0]
    label = data.own_batch if batch is None else _batch_label(specimens, batch)
    return Member(
        length=positive_number(length, "length to predict"),
        width=positive_number(width, "width to predict") if specimens.has_width else 0.0,
        loading=Loading.named(loading or "uniform").name,
        batch=label,
        stress=None if stress is None else positive_number(stress, "stress"),
        sized=data.sized,
    )


def tested_member(data: StrengthData, row: int) -> Member:
    """A member of the size and loading of one specimen."""
    specimens = data.specimens
    sizes = (specimens.length[row].item(), specimens.width[row].item())
    return Member(*sizes, specimens.loading[row].item(), data.own_batch, sized=data.sized)
