"""The reliability model file."""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any

from bayes_extremes.cli._job import ALWAYS_WRITTEN, InputPath, Job, Section
from bayes_extremes.errors import InputError

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer


class _Named(Section):
    distribution: str
    mean: float
    sd: float

    def built(self) -> Any:
        from bayes_extremes.reliability import Distribution

        return Distribution(self.distribution, self.mean, self.sd)


class _Source(Section):
    """A saved fit, or a model file to fit now."""

    fit: InputPath | None = None
    model_file: InputPath | None = None

    def fitted(self, table: str, kinds: tuple[str, ...], settings: dict[str, Any]) -> Any:
        """The fit, or None if the table names none."""
        from bayes_extremes._open import open_fit
        from bayes_extremes.cli._jobs import read_model_file

        if self.fit and self.model_file:
            raise InputError(f"[{table}] has both fit and model_file. Keep one.")
        if not (path := self.fit or self.model_file):
            return None
        found: Any = open_fit(path) if self.fit else read_model_file(path)
        kind = found.model.kind if self.fit else found.model
        if kind not in kinds:
            raise InputError(
                f"[{table}] needs a {' or '.join(kinds)} fit, but {path} is of {kind}. Name "
                "another."
            )
        if self.fit:
            return found
        if (fit := found.run(found.settings(settings)).fit) is None:
            raise InputError(
                f"{path} uses the paper's method, which gives no fit. Use the default."
            )
        return fit

    def only(self, table: str, reason: str, *names: str) -> None:
        """Refuse keys that would otherwise be ignored."""
        if unused := [name for name in names if name in self.model_fields_set]:
            raise InputError(
                f"In [{table}], {', '.join(unused)} cannot go with {reason}. Remove it."
            )


class _Side(_Source):
    distribution: str | None = None
    mean: float | None = None
    sd: float | None = None

    def source(self, table: str, kinds: tuple[str, ...], settings: dict[str, Any]) -> Any:
        """A fit or a distribution."""
        if self.fit or self.model_file:
            self.only(table, "a fit", "distribution", "mean", "sd")
            return self.fitted(table, kinds, settings)
        if self.distribution is None or self.mean is None or self.sd is None:
            raise InputError(f"[{table}] needs a fit, or distribution, mean and sd. Add them.")
        return _Named(distribution=self.distribution, mean=self.mean, sd=self.sd).built()


class _Resistance(_Side):
    length: float | None = None
    width: float | None = None
    loading: str | None = None
    batch: str | None = None
    loss_per_year: float = 0.0
    remaining: list[tuple[str, float]] | None = None

    def keywords(self, settings: dict[str, Any]) -> dict[str, Any]:
        member = {"length", "width", "loading", "batch"}
        found = self.source("resistance", ("strength",), settings)
        if self.distribution:
            self.only("resistance", "a named distribution", *sorted(member))
        else:
            found = found.predict(**self.model_dump(include=member))
        losses = {"loss_per_year": self.loss_per_year, "remaining_strength": self.remaining}
        return {"resistance": found, **losses}


class _Load(_Side):
    per: str | None = None
    factor: float | None = None
    active_share: float | None = None
    start: str | date | None = None
    covariate: float | None = None

    def keywords(self, settings: dict[str, Any]) -> dict[str, Any]:
        found = self.source("load", ("loads", "process"), settings)
        return {"load": found, **self.model_dump(exclude=set(_Side.model_fields))}


class _Curve(_Source):
    slope: float | None = None
    cycles: float | None = None
    amplitude: float | None = None
    range: float | None = None
    log_life_sd: float = 0.0
    knee_cycles: float | None = None
    second_slope: float | None = None
    cutoff_cycles: float | None = None

    def built(self, settings: dict[str, Any]) -> Any:
        from bayes_extremes.fatigue import SNCurve

        constants = self.model_dump(exclude=set(_Source.model_fields))
        if self.fit or self.model_file:
            self.only("fatigue.curve", "a fit", *constants)
            return self.fitted("fatigue.curve", ("sn",), settings)
        if self.slope is None or self.cycles is None:
            raise InputError(
                "[fatigue.curve] needs a fit, or slope, cycles and a stress. Add them."
            )
        return SNCurve.basquin(**constants)


class _FatigueLoad(_Source):
    method: str = "rainflow"
    factor: float
    active_share: float = 1.0


class _Fatigue(Section):
    curve: _Curve
    load: _FatigueLoad
    critical_damage: float = 1.0
    critical_damage_log_sd: float = 0.0
    ultimate: float | None = None

    def built(self, settings: dict[str, Any]) -> Any:
        from bayes_extremes import fatigue

        if (fit := self.load.fitted("fatigue.load", ("process",), settings)) is None:
            raise InputError("[fatigue.load] needs a process fit or its model file. Name one.")
        options = self.model_dump(exclude={"curve", "load"})
        options |= self.load.model_dump(include={"factor", "active_share"})
        curve, signal = self.curve.built(settings), fit.model.data.signal
        if self.load.method != "rainflow":
            return fatigue.fatigue_life(curve, fit, method=self.load.method, **options)
        cycles = fatigue.rainflow(signal.with_gaps())
        life = fatigue.fatigue_life(curve, cycles, duration=signal.duration, **options)
        return replace(life, warnings=(*signal.warnings, *life.warnings))


class ReliabilityJob(Job):
    """``model = "reliability"``."""

    life: list[str] | str
    target_index: float | None = None
    survived: str | None = None
    proof_load: float | None = None
    dead_load: _Named | float = 0.0
    model_uncertainty: _Named | float = 1.0
    resistance: _Resistance | None = None
    load: _Load | None = None
    fatigue: _Fatigue | None = None
    _writes = ALWAYS_WRITTEN

    def run(self, settings: dict[str, Any]) -> "Answer":
        from bayes_extremes.inference.internal import listed
        from bayes_extremes.reliability import ReliabilityModel
        from bayes_extremes.tables import duration

        for life in listed(self.life):
            duration(life, what="life")  # refuse before the work, not after it
        parts = self.model_dump(include={"survived", "proof_load"})
        for name in ("dead_load", "model_uncertainty"):
            given = getattr(self, name)
            parts[name] = given.built() if isinstance(given, _Named) else given
        for side in (self.resistance, self.load):
            parts |= side.keywords(settings) if side else {}
        fatigue = self.fatigue.built(settings) if self.fatigue else None
        model = ReliabilityModel(**parts, fatigue=fatigue)
        return model.assess(self.life, target_index=self.target_index)
