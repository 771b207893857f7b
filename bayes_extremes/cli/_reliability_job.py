"""The keys of a reliability model file, which joins the fits of other analyses."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from pydantic import BeforeValidator, Discriminator, Tag

from bayes_extremes._kinds import ANSWERS
from bayes_extremes.cli._job import ALWAYS_WRITTEN, FitSettings, Job, TableJob
from bayes_extremes.cli._life_job import CurveKeys, LifeData, LifeJob, LoadOptions, curve_keys
from bayes_extremes.cli._rainflow_job import CountOptions
from bayes_extremes.cli._sections import InputPath, PartKeys, Section
from bayes_extremes.errors import InputError

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

    from bayes_extremes._kinds import SavedFit
    from bayes_extremes.fatigue import FatigueLife, LifeAnswer, SNCurve, SNFit
    from bayes_extremes.inference.internal import Answer
    from bayes_extremes.processes import ProcessFit
    from bayes_extremes.reliability import Distribution, VariableLoad
    from bayes_extremes.strength import StrengthFit


@dataclass(frozen=True)
class _Fitter:
    """How to read and sample the model files that this one names."""

    read: Callable[[Path], Job]
    settings: FitSettings


class _Named(Section):
    """A distribution, by its mean and sd or by its own parameters."""

    distribution: str | None = None
    mean: float | None = None
    sd: float | None = None
    location: float | None = None
    scale: float | None = None
    shape: float | None = None
    xi: float | None = None
    log_mean: float | None = None
    log_sd: float | None = None
    lower: float | None = None
    upper: float | None = None

    def built(self, table: str) -> "Distribution | rv_frozen":
        from bayes_extremes.reliability import Distribution, native_distribution

        given = self.model_dump(include=set(_Named.model_fields), exclude_none=True)
        name, moments = given.pop("distribution", None), {"mean", "sd"} & set(given)
        if name is None or not given or (moments and set(given) != {"mean", "sd"}):
            raise InputError(
                f"[{table}] needs {'a fit, or ' * isinstance(self, _Source)}distribution, mean and "
                "sd. Give those, or the distribution's own parameters in place of mean and sd."
            )
        try:
            if moments and name.strip().lower() in ("gev", "exponential", "uniform"):
                return native_distribution(name, **given)  # which says what it takes
            return Distribution(name, **given) if moments else native_distribution(name, **given)
        except InputError as error:
            raise InputError(f"In [{table}]: {error}") from None


class _Source(Section):
    """A saved fit, or a model file to fit now."""

    fit: InputPath | None = None
    model_file: InputPath | None = None

    def fitted(self, table: str, kinds: tuple[str, ...], fitter: _Fitter) -> "SavedFit | None":
        """The fit, which is of one of these kinds, or None if the table names none."""
        from bayes_extremes._open import open_fit

        def require(kind: str) -> None:
            if kind not in kinds:
                raise InputError(
                    f"[{table}] needs a {' or '.join(kinds)} fit, but "
                    f"{self.fit or self.model_file} is of {kind}. Name another."
                )

        if self.fit and self.model_file:
            raise InputError(f"[{table}] has both fit and model_file. Keep one.")
        if self.fit:
            saved = open_fit(self.fit)
            require(ANSWERS[saved.model.kind])
            return saved
        if not self.model_file:
            return None
        job = fitter.read(self.model_file)
        require(job.model)
        if (fit := job.run(job.settings(fitter.settings)).fit) is None:
            raise InputError(
                f"{self.model_file} uses the paper's method, which gives no fit. Use the default."
            )
        return cast("SavedFit", fit)

    def only(self, table: str, reason: str, *names: str) -> None:
        """Refuse keys that would otherwise be ignored."""
        if unused := [name for name in names if name in self.model_fields_set]:
            raise InputError(
                f"In [{table}], {', '.join(unused)} cannot go with {reason}. Remove it."
            )


class _Side(_Source, _Named):
    def source(
        self, table: str, kinds: tuple[str, ...], fitter: _Fitter
    ) -> "SavedFit | Distribution | rv_frozen | None":
        """A fit or a distribution."""
        if self.fit or self.model_file:
            self.only(table, "a fit", *_Named.model_fields)
            return self.fitted(table, kinds, fitter)
        return self.built(table)


class _Resistance(_Side, PartKeys):
    length: float | None = None
    width: float | None = None
    loading: str | None = None
    batch: str | None = None
    depth: float | None = None
    loss_per_year: float = 0.0
    remaining: list[tuple[str, float]] | None = None

    def keywords(self, fitter: _Fitter) -> dict[str, object]:
        from bayes_extremes.strength.internal import with_field_read

        member = {"length", "width", "depth", "loading", "batch", *PartKeys.model_fields}
        resistance: object = self.source("resistance", ("strength",), fitter)
        if self.distribution:
            self.only("resistance", "a named distribution", *sorted(member))
        else:
            question = with_field_read(self.model_dump(include=member))
            resistance = cast("StrengthFit", resistance).predict(**question)
        losses = {"loss_per_year": self.loss_per_year, "remaining_strength": self.remaining}
        return {"resistance": resistance, **losses}


class _Load(_Side):
    name: str | None = None
    per: str | None = None
    factor: float | None = None
    duration: str | None = None
    between: float | None = None
    characteristic: float | None = None
    active_share: float | None = None
    start: str | date | None = None
    covariate: float | None = None
    site: str | None = None

    def variable_load(self, table: str, fitter: _Fitter) -> "VariableLoad":
        from bayes_extremes.loads import NetworkFit
        from bayes_extremes.reliability import VariableLoad

        load: Any = self.source(table, ("loads", "network", "process"), fitter)
        if isinstance(load, NetworkFit) != (self.site is not None):
            raise InputError(
                f'In [{table}], a network\'s fit and site = "NAME" go together. Give both.'
            )
        load = load.site(self.site) if isinstance(load, NetworkFit) else load
        return VariableLoad(load, **self.model_dump(exclude={*_Side.model_fields, "site"}))


def _one_or_several(given: object) -> object:
    """Take ``[load]`` as the only ``[[load]]``."""
    return [given] if isinstance(given, dict) else given


class _Curve(_Source, CurveKeys):
    def built(self, fitter: _Fitter) -> "SNFit | SNCurve":
        if not (self.fit or self.model_file):
            return self.curve()
        self.only("fatigue.curve", "a fit", *sorted(set(CurveKeys.model_fields) - {"fit"}))
        return cast("SNFit", self.fitted("fatigue.curve", ("sn",), fitter))


class _FatigueLoad(_Source):
    """A process fit, or the model file of a process or of a rainflow count."""

    method: str = "rainflow"
    factor: float
    active_share: float = 1.0

    def life(self, fitter: _Fitter, **options: Any) -> "FatigueLife":
        from bayes_extremes import fatigue
        from bayes_extremes.fatigue.internal import count_signal

        options |= self.model_dump(include={"factor", "active_share"})
        if self.method == "rainflow" and self.model_file and not self.fit:
            job = fitter.read(self.model_file)
            if isinstance(job, TableJob) and job.model in ("process", "rainflow"):
                counting = job.options.model_dump(include=set(CountOptions.model_fields))
                return fatigue.assess_life(
                    job.data.read(), **job.roles(), **counting, **options
                ).life
        fit = cast("ProcessFit | None", self.fitted("fatigue.load", ("process",), fitter))
        if fit is None:
            raise InputError(
                "[fatigue.load] needs a file, a process fit or a model file. Name one."
            )
        if self.method != "rainflow":
            return fatigue.fatigue_life(load=fit, method=self.method, **options)
        return fatigue.fatigue_life(load=count_signal(fit.model.data.signal), **options)


def _only_life(answer: "LifeAnswer") -> "FatigueLife":
    if len(answer.channels) > 1:
        raise InputError(
            f"A reliability model is of one detail, but its load has {len(answer.channels)} "
            f"channels. Keep one: {next(iter(answer.channels))} fails first."
        )
    return answer.life


class _FatigueTable(LifeData, LoadOptions):
    """A record, a histogram or a spectrum, with the keys that ``life`` takes."""

    def life(self, fitter: _Fitter, **options: Any) -> "FatigueLife":
        from bayes_extremes.fatigue import assess_life

        if twice := self.model_fields_set & set(options):
            raise InputError(f"[fatigue] and its load both give {twice.pop()}. Keep one.")
        return _only_life(assess_life(**self.keywords() | options))


def _kind_of_load(given: object) -> str:
    return "_table" if isinstance(given, dict) and "file" in given else "_fit"


class _Fatigue(Section):
    """A curve and a load, or the model file of a ``life`` analysis, which has both."""

    model_file: InputPath | None = None
    curve: Annotated[_Curve | None, BeforeValidator(curve_keys)] = None
    load: Annotated[
        Annotated[_FatigueLoad | None, Tag("_fit")] | Annotated[_FatigueTable, Tag("_table")],
        Discriminator(_kind_of_load),
    ] = None
    critical_damage: float = 1.0
    critical_damage_log_sd: float = 0.0
    correction: str | None = None
    ultimate: float | None = None
    walker_exponent: float | None = None
    mean_stress: float | None = None

    def built(self, fitter: _Fitter) -> "FatigueLife":
        if self.model_file and self.model_fields_set == {"model_file"}:
            if not isinstance(job := fitter.read(self.model_file), LifeJob):
                raise InputError(f"[fatigue] needs a life model file, not a {job.model} one.")
            return _only_life(job.run(fitter.settings))
        if self.model_file or not (self.curve and self.load):
            raise InputError("[fatigue] needs a curve and a load, or else a life model_file alone.")
        options = self.model_dump(exclude={"curve", "load"}, exclude_unset=True)
        return self.load.life(fitter, curve=self.curve.built(fitter), **options)


class ReliabilityJob(Job):
    """The probability of failure over a service life."""

    writes = ALWAYS_WRITTEN
    life: list[str] | str
    target_index: float | None = None
    survived: str | None = None
    proof_load: float | None = None
    dead_load: _Named | float = 0.0
    model_uncertainty: _Named | float = 1.0
    resistance: _Resistance | None = None
    load: Annotated[list[_Load], BeforeValidator(_one_or_several)] = []
    fatigue: _Fatigue | None = None

    def run(self, settings: FitSettings) -> "Answer":
        from bayes_extremes.inference.internal import listed
        from bayes_extremes.reliability import ReliabilityModel
        from bayes_extremes.tables import duration

        for life in listed(self.life):
            duration(life, what="life")  # refuse before the work, not after it
        fitter = _Fitter(self._read_model_file, settings)
        parts = self.model_dump(include={"survived", "proof_load"})
        for name in ("dead_load", "model_uncertainty"):
            given = getattr(self, name)
            parts[name] = given.built(name) if isinstance(given, _Named) else given
        parts |= self.resistance.keywords(fitter) if self.resistance else {}
        parts["load"] = [
            load.variable_load(f"load {number}" if len(self.load) > 1 else "load", fitter)
            for number, load in enumerate(self.load, 1)
        ] or None
        fatigue = self.fatigue.built(fitter) if self.fatigue else None
        model = ReliabilityModel(**parts, fatigue=fatigue)
        return model.assess(self.life, target_index=self.target_index)


JOB = ReliabilityJob
