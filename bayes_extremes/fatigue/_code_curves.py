"""The constants of the design S-N curves of EN 1993-1-9:2005 and DNV-RP-C203 (April 2016).

They were taken from secondary transcriptions, and not from the standards. Stress ranges are in MPa.
"""

import re

from bayes_extremes.errors import InputError, unknown_name

_EN_DIRECT = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)
_EN_SHEAR = (100, 80)
# The first slope, and log10 of the intercept: in air, in seawater with cathodic protection, of the
# slope of 5 that follows in both, and of the single slope of 3 under free corrosion.
_DNV = {
    "B1": (4, 15.117, 14.917, 17.146, 12.436),
    "B2": (4, 14.885, 14.685, 16.856, 12.262),
    "C": (3, 12.592, 12.192, 16.320, 12.115),
    "C1": (3, 12.449, 12.049, 16.081, 11.972),
    "C2": (3, 12.301, 11.901, 15.835, 11.824),
    "D": (3, 12.164, 11.764, 15.606, 11.687),
    "E": (3, 12.010, 11.610, 15.350, 11.533),
    "F": (3, 11.855, 11.455, 15.091, 11.378),
    "F1": (3, 11.699, 11.299, 14.832, 11.222),
    "F3": (3, 11.546, 11.146, 14.576, 11.068),
    "G": (3, 11.398, 10.998, 14.330, 10.921),
    "W1": (3, 11.261, 10.861, 14.101, 10.784),
    "W2": (3, 11.107, 10.707, 13.845, 10.630),
    "W3": (3, 10.970, 10.570, 13.617, 10.493),
}
_ENVIRONMENTS = {
    "air": "in air",
    "seawater": "in seawater with cathodic protection",
    "corrosion": "in seawater, corroding freely",
}
_NAME = re.compile(r"(?P<code>en1993|dnv)[-\w]*:(?P<detail>[^:]*)(?::(?P<kind>.*))?")


def _eurocode(category: str, kind: str) -> tuple[str, dict[str, float]]:
    if kind not in ("direct", "shear"):
        raise unknown_name("kind of stress", kind, ("direct", "shear"))
    categories = _EN_SHEAR if kind == "shear" else _EN_DIRECT
    if category not in map(str, categories):
        raise unknown_name(f"detail category for {kind} stress", category, categories)
    slopes = {"slope": 5} if kind == "shear" else {"slope": 3, "second_slope": 5}
    constants = {"cycles": 2e6, "range": float(category), "cutoff_cycles": 1e8, **slopes}
    if kind == "direct":
        constants["knee_cycles"] = 5e6
    return f"EN 1993-1-9:2005 category {category}" + " in shear" * (kind == "shear"), constants


def _dnv(detail: str, environment: str) -> tuple[str, dict[str, float]]:
    if detail not in _DNV:
        raise unknown_name("curve of DNV-RP-C203", detail, _DNV)
    if environment not in _ENVIRONMENTS:
        raise unknown_name("environment", environment, _ENVIRONMENTS)
    slope, air, seawater, second, corroding = _DNV[detail]
    title = f"DNV-RP-C203 (2016) curve {detail} {_ENVIRONMENTS[environment]}"
    if environment == "corrosion":
        return title, {"slope": 3, "log_a": corroding}
    first = air if environment == "air" else seawater
    return title, {"slope": slope, "log_a": first, "second_slope": 5, "second_log_a": second}


def code_curve(name: str) -> tuple[str, dict[str, float]]:
    """A curve's title, and its arguments of `SNCurve.basquin`."""
    if not (parts := _NAME.fullmatch(name.replace(" ", "").lower())):
        raise InputError(f"{name!r} names no curve of a code. Write it as en1993:71 or dnv:D.")
    if parts["code"] == "en1993":
        return _eurocode(parts["detail"], parts["kind"] or "direct")
    return _dnv(parts["detail"].upper(), parts["kind"] or "air")
