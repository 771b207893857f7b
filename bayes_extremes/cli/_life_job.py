"""The options of ``life``, as flags and as keys of its model file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

from pydantic import BeforeValidator, Field

from bayes_extremes.cli._job import ALWAYS_WRITTEN, FitSettings, TableJob
from bayes_extremes.cli._rainflow_job import CountOptions, Unsampled
from bayes_extremes.cli._sections import DataFile, Flag, InputPath, SampledFile, Section, pairs
from bayes_extremes.errors import InputError

if TYPE_CHECKING:
    from bayes_extremes.fatigue import LifeAnswer, SNCurve, SNFit

_CODES = ("en1993", "dnv")


class CurveKeys(Section):
    """An S-N curve: a saved fit, a code's name, or the arguments of `SNCurve.basquin`."""

    fit: InputPath | None = None
    name: str | None = None
    slope: float | None = None
    cycles: float | None = None
    amplitude: float | None = None
    range: float | None = None
    log_a: float | None = None
    second_slope: float | None = None
    second_log_a: float | None = None
    knee_cycles: float | None = None
    cutoff_cycles: float | None = None
    log_life_sd: float = 0.0
    unit: str | None = None

    def curve(self) -> "SNCurve | SNFit":
        """The curve, or the fit."""
        from bayes_extremes._open import open_fit
        from bayes_extremes.fatigue import SNCurve, SNFit

        given = self.model_dump(exclude_unset=True, exclude_none=True)
        if len(given) > 1 and (self.fit or self.name):
            raise InputError(f"The curve has {' and '.join(given)}. Give a fit or a name alone.")
        if self.name:
            return SNCurve.named(self.name)
        if self.fit is None:
            if self.slope is None:
                raise InputError("The curve needs a fit, a name, or a slope. Add one.")
            return SNCurve.basquin(**given)
        if not self.fit.exists():
            raise InputError(
                f"The curve {self.fit} is no file. Give the fit.nc of an sn run, a name such as "
                "en1993:71 or dnv:D, or constants such as slope=3,log_a=12.164."
            )
        if not isinstance(saved := open_fit(self.fit), SNFit):
            raise InputError(f"{self.fit} is a {saved.model.kind} fit. Name that of an sn run.")
        return saved


def curve_keys(given: object) -> object:
    """The keys that one text stands for: a name, constants with commas, or the path of a fit."""
    if not isinstance(given, str):
        return given
    if ":" in given and given.replace(" ", "").lower().startswith(_CODES):
        return {"name": given}
    if "=" in given and not given.endswith(".nc"):
        return pairs(given.split(","), "--curve", "slope=3,log_a=12.164")
    return {"fit": given}


def _as_list(given: object) -> object:
    return given if isinstance(given, list) else [given]


def _weights(texts: list[str]) -> object:
    """Numbers by the records' names, or in their order."""
    texts = [part for text in texts for part in text.split(",")]
    flags = "--share or --per-year"
    named = pairs(texts, flags, "freight=0.3") if any("=" in text for text in texts) else None
    try:
        return {k: float(v) for k, v in named.items()} if named else list(map(float, texts))
    except ValueError:
        raise InputError(f"{flags} takes numbers, not {', '.join(texts)}. Correct it.") from None


_Names = Annotated[list[str], BeforeValidator(_as_list)]
_Weights = Annotated[dict[str, float] | list[float] | float | None, Flag(parse=_weights)]


class LifeData(SampledFile):
    """The ``[data]`` table of a fatigue load."""

    heading = "Load: a record, a histogram or a spectrum"
    value: _Names = []  # type: ignore[assignment]
    "Column of stresses or strains. Repeat it, or write 'gauge*', to rank several channels."
    unit: str | None = None
    "The load's unit, such as MPa or microstrain, if its heading names none."
    range: str | None = None
    "For a histogram, the column of ranges. Give this or --amplitude."
    amplitude: str | None = None
    "For a histogram, the column of amplitudes."
    count: str | None = None
    "For a histogram, the column of numbers of cycles."
    mean: str | None = None
    "For a histogram, the column of means."
    duration: str | None = None
    "The time that a histogram stands for, such as 1y."
    frequency: str | None = None
    "For a spectrum, the column of frequencies."
    density: _Names = []
    "For a spectrum, the column of one-sided densities. Repeatable."
    frequency_unit: Literal["Hz", "rad/s"] | None = None
    "The unit of those frequencies, if their heading names none."
    record: str | None = None
    "Column that says to which of several records each row belongs."
    also: list[InputPath] = []
    "The file of a further record, with the same columns. Repeatable."

    def keywords(self) -> dict[str, Any]:
        """The table and its roles, as `assess_life` takes them."""
        also = [self.model_copy(update={"file": path}).read() for path in self.also]
        roles = self.model_dump(exclude=set(DataFile.model_fields))
        return roles | {"table": self.read(), "also": also}


class _Service(Section):
    heading = "How often the load acts"
    active_share: float = 1.0
    "The share of the time for which any load acts."
    share: _Weights = None
    "A record's share of that time, such as storm=0.1. Repeatable."
    per_year: _Weights = None
    "How often the record occurs in a year; for several, such as freight=9000. Repeatable."
    repeats: bool = False
    "The load repeats the record exactly, which is then no sample."


class _Stress(Section):
    heading = "From load to stress"
    modulus: str | None = None
    "For strains, Young's modulus, such as 210GPa."
    factor: float | None = None
    "For any other load, the stress in the curve's unit per unit of it."
    scf: float = 1.0
    "A further factor on the stress: concentration, thickness or safety."
    correction: Literal["goodman", "walker", "swt"] | None = None
    "Correct each cycle for its mean. A fit whose tests were corrected does so itself."
    ultimate: float | None = None
    "The ultimate strength, for Goodman's correction."
    walker_exponent: float | None = None
    "The exponent of Walker's correction."
    mean_stress: float | None = None
    "A static stress that the load does not show, for the correction."


class LoadOptions(CountOptions, _Stress, _Service):
    """How a table becomes stress cycles in time, here and in a reliability model."""

    heading = "Model"
    method: Literal["tovo-benasciutti", "dirlik", "narrow-band"] | None = None
    "How a spectrum gives cycles; tovo-benasciutti unless given."


class _Curve(CurveKeys):
    """The same, under a private name, which messages about its keys leave out."""


class _Options(LoadOptions):
    heading = "Curve"
    curve: Annotated[_Curve | str, BeforeValidator(curve_keys)]
    "en1993:71, dnv:D, the fit.nc of an sn run, or constants such as slope=3,log_a=12.164."
    critical_damage: float = 1.0
    "The median of Miner's sum at failure."
    critical_damage_log_sd: float = 0.0
    "Scatter in its natural log, beyond the curve's."


class _Ask(Section):
    heading = "Questions"
    age: str | None = None
    "How long the member has carried this load, such as 40y. Gives the life that is left."
    life: list[str] | str = []
    "Give the damage in each of these service lives, such as 50y,100y."
    probability: Annotated[float, Field(gt=0, lt=1)] = 0.05
    "The probability of failure at the predictive life."
    slope: list[float] | float = [3.0, 5.0]
    "Give the damage-equivalent range for this S-N slope; 3 and 5 unless given. Repeatable."
    equivalent_cycles: float = 2e6
    "The number of cycles of that range."


class LifeJob(TableJob):
    """Miner's sum and a fatigue life, from stress or strain records, a histogram or a spectrum."""

    writes = ALWAYS_WRITTEN
    data: LifeData
    options: _Options
    sampler: Annotated[Unsampled, Flag(only=("seed",))] = Unsampled()
    ask: _Ask = _Ask()

    @property
    def _curve(self) -> CurveKeys:
        return cast(CurveKeys, self.options.curve)  # `curve_keys` has turned any text into keys

    def shared_files(self) -> dict[str, Path]:
        if self.data.also:
            raise InputError("In a batch each file is assessed alone. Leave out also.")
        return {"curve": self._curve.fit} if self._curve.fit else {}

    def run(self, settings: FitSettings) -> "LifeAnswer":
        from bayes_extremes.fatigue import assess_life

        options = self.options.model_dump(exclude={"curve"}) | self.ask.model_dump()
        return assess_life(curve=self._curve.curve(), **self.data.keywords(), **options)


JOB = LifeJob
