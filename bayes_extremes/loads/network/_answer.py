"""The results of a network's analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from bayes_extremes.inference.internal import (
    Answer,
    CodedWarning,
    Estimate,
    Fit,
    Table,
    by_decimals,
    by_figures,
    labelled,
    level_words,
    sentence,
)
from bayes_extremes.loads._checks import span_text
from bayes_extremes.loads._questions import Questions
from bayes_extremes.loads.network._data import LAYERS, NetworkData
from bayes_extremes.loads.network._results import SiteResult
from bayes_extremes.loads.network._sites import named


class NetworkDetails(NamedTuple):
    """The questions, and the results of each site that has any."""

    asked: Questions
    sites: dict[str, SiteResult]


@dataclass(frozen=True, eq=False, repr=False)
class NetworkAnswer(Answer):
    """The results for every site of a network, from `NetworkFit.answer`.

    Print it, take its `summary`, or pass it to `write_report`.

    Attributes
    ----------
    fit
        The `NetworkFit` behind it.
    """

    kind = "network"
    title = "Design loads for a network of sites"

    fit: Fit[NetworkData]
    _details: NetworkDetails

    @property
    def details(self) -> NetworkDetails:
        """What the report draws on. Its contents may change in any release."""
        return self._details

    def _own_warnings(self) -> list[CodedWarning]:
        """One warning of each code, which names its sites. The summary has each site's own."""
        by_code: dict[str, dict[str, str]] = {}
        for name, site in self._details.sites.items():
            for warning in site.warnings:
                by_code.setdefault(warning.code, {})[name] = warning.message
        warnings = []
        for code, messages in by_code.items():
            if code in {warning.code for warning in self.fit.warnings} - {"not-converged"}:
                continue
            first, message = next(iter(messages.items()))
            example = f"at {first}, for example, " * (len(set(messages.values())) > 1)
            warnings.append(CodedWarning(code, f"{named(list(messages))}: {example}{message}"))
        return warnings

    @property
    def headline(self) -> str:
        """The mildest and the most severe site's load, in one sentence."""
        (asked, sites), data = self._details, self.fit.model.data
        level = level_words(data.record.minima)
        if asked.periods:
            i = asked.periods.index(max(asked.periods))
            what = f"{level} once in {span_text(asked.periods[i])}"
            loads = {name: site.levels[i].median for name, site in sites.items()}
        elif asked.lives:
            i, share = asked.lives.index(max(asked.lives)), "0.05" if data.record.minima else "0.95"
            what = f"{level} with a chance of 5 % in {span_text(asked.lives[i])}"
            loads = {
                name: site.maxima[i]["load"]["quantiles"][share] for name, site in sites.items()
            }
        else:
            return ""
        write, names = by_decimals(loads.values()), sorted(loads, key=loads.__getitem__)
        low, high = (f"{write.amount(loads[x], data.unit)} at {x}" for x in (names[0], names[-1]))
        return sentence([f"over {len(sites):,} sites, {what} runs from {low} to {high}"], data.unit)

    def _slopes(self) -> dict[str, dict[str, Estimate]]:
        """The change in shape and in log spread per unit of each covariate."""
        return {
            name: {
                layer: Estimate.from_draws(self.fit.draws(f"{layer}_slopes")[:, i] / values.std())
                for layer in LAYERS
            }
            for i, (name, values) in enumerate(self.fit.model.data.covariates.items())
        }

    def _site_summary(self, name: str) -> dict[str, Any]:
        if (site := self._details.sites.get(name)) is None:
            return {"name": name, "return_levels": [], "maxima": [], "warnings": []}
        periods = self._details.asked.periods
        single: Sequence[Estimate | None] = site.alone if site.alone else [None] * len(periods)
        return {
            "name": name,
            "exposure_years": site.years,
            "stray_probability": site.stray,
            "return_levels": [
                {"period_years": years, "level": level, "alone": alone}
                for years, level, alone in zip(periods, site.levels, single, strict=True)
            ],
            "maxima": site.maxima,
            "warnings": [{"code": w.code, "message": w.message} for w in site.warnings],
        }

    def _results(self) -> dict[str, Any]:
        return {
            "sites": [self._site_summary(name) for name in self.fit.model.data.names],
            "covariates": [{"name": name, **slopes} for name, slopes in self._slopes().items()],
        }

    def _level_table(self, i: int) -> Table:
        sites, rows = self._details.sites, []
        write = by_decimals(site.levels[i] for site in sites.values())
        for name, site in sites.items():
            alone = write.cells(site.alone[i]) if site.alone else ["too little data", ""]
            rows.append([name, f"{site.years:.1f}", *write.cells(site.levels[i]), *alone])
        title = f"Return levels for {span_text(self._details.asked.periods[i])}"
        columns = ["Site", "Years", "Pooled", "95 % interval", "Alone", "95 % interval"]
        note = "Use the pooled level, which draws on the other sites. Alone is one record's own."
        return Table(labelled(title, self.fit.model.data.unit), columns, rows, note)

    def _life_table(self, i: int) -> Table:
        asked, minima = self._details.asked, self.fit.model.data.record.minima
        shares = ["0.5", *(["0.05", "0.01"] if minima else ["0.95", "0.99"])]
        lives = {name: site.maxima[i] for name, site in self._details.sites.items()}
        write = by_decimals(x["load"]["quantiles"][p] for x in lives.values() for p in shares[:2])
        chance = by_figures(x["probability"].mean for y in lives.values() for x in y["exceedance"])
        rows = [
            [
                name,
                *(write(life["load"]["quantiles"][share]) for share in shares),
                *(write(item["load"]) for item in life["design_loads"]),
                *(chance(item["probability"].mean) for item in life["exceedance"]),
            ]
            for name, life in lives.items()
        ]
        columns = ["Site", "Median", *(f"{100 * float(share):.0f} %" for share in shares[1:])]
        columns += [f"Design load at {p:g}" for p in asked.probabilities]
        columns += [f"Probability beyond {load:g}" for load in asked.loads]
        title = f"{'Least' if minima else 'Largest'} load in {span_text(asked.lives[i])}"
        note = "These predictive values are pooled, and include the uncertainty of the parameters."
        return Table(labelled(title, self.fit.model.data.unit), columns, rows, note)

    def tables(self) -> list[Table]:
        """Lay out the results.

        Returns
        -------
        list of Table
            One for each return period, with every site pooled and alone, and one for each life.
        """
        asked = self._details.asked
        levels = [self._level_table(i) for i in range(len(asked.periods))]
        return levels + [self._life_table(i) for i in range(len(asked.lives))]

    def parameter_tables(self) -> list[Table]:
        """Lay out what the sites share.

        Returns
        -------
        list of Table
            The parameters, and the effects of any site covariates.
        """
        rows = [[name, *map(str, slopes.values())] for name, slopes in self._slopes().items()]
        effects = Table(
            "Change per unit of a covariate", ["Covariate", "Shape", "Log spread"], rows
        )
        return super().parameter_tables() + [effects] * bool(rows)
