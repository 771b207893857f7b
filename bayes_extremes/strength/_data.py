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
from bayes_extremes.strength.parts import FIELD_KEYS, Body, StressField, with_field_read

_LAWS = ("field", "weibull")
FORMS = (("field", "normal"), ("field", "lognormal"), ("weibull", "normal"))  # law and marginal
_GUESSED_COV = 0.1  # where the tests show no scatter; it only places the sampler and flat priors
_QUESTION_KEYS = ("length", "width", "loading", "batch", "stress")
_FLAWS = {
    "volume": "in the volume",
    "surface": "on the surface",
    "both": "in the volume and on the surface, as competing populations",
}


def check_form(law: str, marginal: str) -> None:
    """Raise `InputError` unless both names are known."""
    if marginal not in MARGINALS:
        raise unknown_name("marginal", marginal, MARGINALS)
    if law not in _LAWS:
        raise unknown_name("law", law, _LAWS)


def check_flaws(specimens: Specimens, flaws: str | None, law: str) -> None:
    """Raise `InputError` unless the place of the flaws, the sizes and the law go together."""
    if flaws is not None and flaws not in _FLAWS:
        raise unknown_name("place of flaws", flaws, _FLAWS)
    both, deep = flaws == "both", specimens.has_depth
    problems = {
        "A depth or a place of flaws needs a width. Give the specimens' width too.": (deep or flaws)
        and not specimens.has_width,
        "With a depth, say where the flaws are: give flaws as volume, surface or both.": deep
        and not flaws,
        "Flaws in the volume need the specimens' depth. Give depth.": flaws in ("volume", "both")
        and not deep,
        "Origins serve competing populations. Give flaws as both, or no origin.": specimens.origin
        is not None
        and not both,
        "Competing populations of flaws follow Weibull's law only. Leave out the law.": both
        and law != "weibull",
        "Competing populations cannot be fitted to group means. Give the single results.": both
        and specimens.count is not None,
    }
    for message, holds in problems.items():
        if holds:
            raise InputError(message)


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
    flaws: str | None = None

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

    @property
    def flaws_in_words(self) -> str:
        """Where the flaws are."""
        return _FLAWS[self.flaws or "surface"]

    @property
    def solid(self) -> bool:
        """Whether there are flaws in the volume. If so, `geometry` is theirs."""
        return self.flaws in ("volume", "both")

    @cached_property
    def on_surface(self) -> "StrengthData":
        """The data as the surface's population of flaws sees them."""
        return replace(self, flaws="surface")

    def geometry_of(
        self, length: Array, width: Array, depth: Array, loadings: Sequence[str]
    ) -> Geometry:
        """The geometry of members with these sizes and named loadings."""
        whole_span = self.whole_span or self.specimens.has_depth
        known = {name: Loading.named(name, whole_span=whole_span) for name in set(loadings)}
        named = [known[name] for name in loadings]
        return Geometry.of(length, width, depth, named, self.form, solid=self.solid)

    def geometry_of_member(self, member: "Member") -> Geometry:
        """The geometry of one line, face or bar."""
        length, width, depth = np.array([[member.length], [member.width], [member.depth]])
        return self.geometry_of(length, width, depth, [member.loading])

    def bodies_of(self, field: StressField) -> list[Body]:
        """The part's volume, its surface, or both, as the flaws require."""
        places = ["volume", "surface"] if self.flaws == "both" else [self.flaws or "surface"]
        bodies = field.details.bodies
        if not self.specimens.has_width:
            raise InputError(
                "A stress field needs the specimens' area or volume. Give their width to the fit, "
                "and their depth and flaws."
            )
        if "volume" in places and "volume" not in bodies:
            raise InputError(
                f"There are flaws in the volume, but {field.name} has no volumes. Give a solid "
                "mesh, a flat mesh with its thickness, or a table with a column 'volume'."
            )
        if "surface" in places and "surface" not in bodies:
            raise InputError(
                f"The fit has flaws on the surface, but {field.name} has no areas. Add a column "
                "'area', or fit with the specimens' depth and flaws in the volume."
            )
        return [bodies[place] for place in places]

    @cached_property
    def geometry(self) -> Geometry:
        """The geometry of the specimens."""
        specimens = self.specimens
        return self.geometry_of(
            specimens.length, specimens.width, specimens.depths, specimens.loading.tolist()
        )

    @cached_property
    def reference_size(self) -> float:
        """The typical specimen's highly stressed length, area or volume."""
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
    is not ``sized`` is like the specimens, whose size was not stated. A part has a ``field`` in
    place of sizes, which are then 0.
    """

    length: float
    width: float
    loading: str
    batch: str | None = None
    stress: float | None = None
    sized: bool = True
    depth: float = 0.0
    field: StressField | None = None

    @property
    def label(self) -> str:
        """The member in words."""
        parts = [f"length {self.length:g}", self.width and f"width {self.width:g}"]
        parts += [self.depth and f"depth {self.depth:g}", self.loading]
        parts = [self.field.name] if self.field else parts if self.sized else ["as tested"]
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


def _checked_depth(specimens: Specimens, depth: object) -> float:
    if not specimens.has_depth:
        if depth:
            raise InputError(
                "The specimens were fitted without a depth, so a prediction cannot have one. Give "
                "their depth and flaws to the fit, or leave it out."
            )
        return 0.0
    if depth is None and np.ptp(specimens.depths):
        raise InputError("The specimens have several depths, so a prediction needs one. Add depth.")
    return positive_number(specimens.depths[0] if depth is None else depth, "depth to predict")


def _checked_part(data: StrengthData, question: Mapping[str, Any]) -> Member:
    field, batch, stress = question["field"], question.get("batch"), question.get("stress")
    sized = any(question.get(key) is not None for key in ("length", "width", "depth"))
    if sized or question.get("loading") not in (None, "uniform"):
        raise InputError(
            "A stress field has its own shape and loading. Leave out the sizes and the loading."
        )
    data.bodies_of(field)
    label = data.own_batch if batch is None else _batch_label(data.specimens, batch)
    peak = field.peak if stress is None else positive_number(stress, "stress")
    return Member(0.0, 0.0, "field", label, peak, field=field)


def checked_member(data: StrengthData, question: Mapping[str, Any]) -> Member:
    """Complete and check the description of a member. It needs no fit, so it can fail early."""
    for key in question:
        if key not in (known := (*_QUESTION_KEYS, "depth", *FIELD_KEYS)):
            raise unknown_name("key of a prediction", key, known)
    if (question := with_field_read(question))["field"]:
        return _checked_part(data, question)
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
        depth=_checked_depth(specimens, question.get("depth")),
    )


def tested_member(data: StrengthData, row: int) -> Member:
    """A member of the size and loading of one specimen."""
    specimens = data.specimens
    sizes = (specimens.length[row].item(), specimens.width[row].item())
    return Member(
        *sizes,
        specimens.loading[row].item(),
        data.own_batch,
        sized=data.sized,
        depth=specimens.depths[row].item(),
    )
