"""How stress varies along a span, and the profile table that the kernels read."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops._compile import Array
from bayes_extremes.ops._strength import LOGNORMAL, NO_PROFILES, UNIFORM

_NAMES = ("uniform", "third-point", "centre-point", "four-point:SHARE", "profile:S0/S1/...")
# Under a lognormal marginal the level is linear in -log(stress), not in stress. Knots at these
# drops keep the error of the chords under 0.05 % of the strength, for sigma up to 1.
_LOG_DROPS = 8.0 * np.linspace(0.0, 1.0, 57) ** 2.5


@dataclass(frozen=True, repr=False)
class Loading:
    """Tensile stress along a span, relative to its peak, and linear between knots.

    Wherever a loading is asked for, its name will do:

    - ``"uniform"``;
    - ``"third-point"``: only the evenly stressed middle third counts, as in Ditlevsen's paper;
    - ``"centre-point"`` (or ``"center-point"``);
    - ``"four-point:0.5"``: two loads, this share of the span apart; the whole span counts;
    - ``"profile:0/0.8/1/0.8/0"``: stresses at equal steps, or ``"profile:0@0/1@0.3/0@1"``, each
      stress at its position.

    Attributes
    ----------
    name
        The text from which `named` makes this loading.
    positions
        The knots, as shares of the span from 0 to 1.
    stresses
        The stress at each knot, as a share of the peak.
    counted_share
        The share of the span that counts.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> bx.Loading.named("four-point:0.5").positions
    (0.0, 0.25, 0.75, 1.0)
    """

    name: str
    positions: tuple[float, ...] = (0.0, 1.0)
    stresses: tuple[float, ...] = (1.0, 1.0)
    counted_share: float = 1.0

    def __repr__(self) -> str:
        return f"Loading.named({self.name!r})"

    @classmethod
    def four_point(cls, inner_share: float) -> "Loading":
        """Describe bending under two equal loads that are placed symmetrically.

        Parameters
        ----------
        inner_share
            The distance between the loads, as a share of the span.

        Returns
        -------
        Loading
            A loading in which the whole span counts.

        Raises
        ------
        InputError
            If the share is not strictly between 0 and 1.
        """
        if not 0 < inner_share < 1:
            raise InputError(
                f"The loads of a four-point test cannot be {inner_share:g} of the span apart. "
                "Give a share between 0 and 1, such as four-point:0.5."
            )
        side = (1 - inner_share) / 2
        name = f"four-point:{float(inner_share)!r}"
        return cls(name, (0.0, side, 1 - side, 1.0), (0.0, 1.0, 1.0, 0.0))

    @classmethod
    def profile(cls, stresses: ArrayLike, positions: ArrayLike | None = None) -> "Loading":
        """Describe any stress profile, linear between knots.

        Parameters
        ----------
        stresses
            Tensile stresses at the knots, in any unit; 0 where the face is in compression.
        positions
            The knots from end to end, in any unit; by default in equal steps.

        Returns
        -------
        Loading
            The profile, scaled to a span and a peak of 1.

        Raises
        ------
        InputError
            If there are under two knots, positions do not increase, a stress is negative, or none
            is positive.
        """
        s = np.asarray(stresses, dtype=float)
        t = np.arange(float(s.size)) if positions is None else np.asarray(positions, dtype=float)
        if s.ndim != 1 or s.size < 2 or t.shape != s.shape or not np.isfinite([s, t]).all():
            raise InputError("A stress profile needs two or more stresses, each with a position.")
        if (np.diff(t) <= 0).any():
            raise InputError("The positions of a stress profile must increase. Sort them.")
        if s.min() < 0 or s.max() == 0:
            raise InputError(
                "A stress profile holds tensile stresses, of which one must be positive. "
                "Give 0 where the face is in compression."
            )
        pairs = zip(s.tolist(), t.tolist(), strict=True)
        name = "profile:" + "/".join(f"{stress!r}@{place!r}" for stress, place in pairs)
        return cls(name, tuple(((t - t[0]) / np.ptp(t)).tolist()), tuple((s / s.max()).tolist()))

    @classmethod
    def named(cls, name: "str | Loading", *, whole_span: bool = False) -> "Loading":
        """Look a loading up by its name.

        Parameters
        ----------
        name
            One of the names that `Loading` lists. A loading is returned as it is.
        whole_span
            Whether third-point loading counts its outer thirds too.

        Returns
        -------
        Loading
            The loading.

        Raises
        ------
        InputError
            If the name is unknown, or its numbers are impossible.
        """
        if isinstance(name, Loading):
            return name
        head, _, tail = (part.strip() for part in str(name).lower().partition(":"))
        head = head.replace("_", "-").replace(" ", "-").replace("center", "centre")
        try:
            match head, bool(tail):
                case "uniform", False:
                    return cls("uniform")
                case "centre-point", False:
                    return cls(head, (0.0, 0.5, 1.0), (0.0, 1.0, 0.0))
                case "third-point", False if whole_span:
                    return cls(head, (0.0, 1 / 3, 2 / 3, 1.0), (0.0, 1.0, 1.0, 0.0))
                case "third-point", False:
                    return cls(head, counted_share=1 / 3)
                case "four-point", True:
                    return cls.four_point(float(Fraction(tail)))
                case "profile", True:
                    knots = np.array([knot.split("@") for knot in tail.split("/")], dtype=float)
                    return cls.profile(*knots.T)
        except InputError:
            raise
        except (ValueError, TypeError, ZeroDivisionError):
            pass
        raise unknown_name("loading", name, _NAMES)

    @property
    def is_even(self) -> bool:
        """Whether the stress is the same all over the part that counts."""
        return min(self.stresses) == 1.0

    @property
    def effective_share(self) -> float:
        """Roughly, the share of the span that is stressed enough to matter."""
        stress = np.interp(np.linspace(0, 1, 1001), self.positions, self.stresses)
        return self.counted_share * max(float(np.mean(stress**8)), 1e-4)


def require_uniform(loadings: Sequence[Loading]) -> None:
    """Refuse bending for a body with a depth: its stress would vary through that depth too."""
    if not all(loading.is_even and loading.counted_share == 1.0 for loading in loadings):
        raise InputError("A depth needs uniform loading. In bending, give length and width.")


def _knots_at_log_drops(t: Array, s: Array) -> tuple[Array, Array]:
    levels = np.exp(-_LOG_DROPS)
    extra = [t]
    for t0, t1, s0, s1 in zip(t[:-1], t[1:], s[:-1], s[1:], strict=True):
        inside = levels[(levels > min(s0, s1) + 1e-9) & (levels < max(s0, s1) - 1e-9)]
        extra.append(t0 + (t1 - t0) * (inside - s0) / (s1 - s0))
    fine = np.unique(np.concatenate(extra))
    return fine, np.maximum(np.interp(fine, t, s), levels[-1])


def _rows(loading: Loading, marginal: int) -> Array:
    t, s = np.array(loading.positions), np.array(loading.stresses)
    symmetric = np.allclose([t, s], [1 - t[::-1], s[::-1]], rtol=0, atol=1e-12)
    if symmetric:
        half = np.append(t[t < 0.5 - 1e-12], 0.5)
        t, s = half, np.interp(half, t, s)
    if marginal == LOGNORMAL:
        t, s = _knots_at_log_drops(t, s)
    ends = np.zeros(t.size)
    ends[[0, -1]] = (1.0, 0.0) if symmetric else (0.5, 0.5)
    drop, rate = (-np.log(s), np.ones(t.size)) if marginal == LOGNORMAL else (1 - s, s)
    copies = np.full(t.size, 2.0 if symmetric else 1.0)
    return np.column_stack([drop, rate, ends, np.append(np.diff(t), 0.0), copies])


def profile_table(
    loadings: Sequence[Loading], marginal: int, *, deep: bool = False
) -> tuple[Array, Array, Array]:
    """Return the table, and for each loading its first row and the share of span that counts.

    For ``deep`` bodies an even profile has rows too, since it stands for a constant moment.
    """
    blocks = [NO_PROFILES]
    first: dict[Loading, int] = {}
    for loading in dict.fromkeys(loadings):
        even = loading.name == "uniform" if deep else loading.is_even
        first[loading] = UNIFORM if even else sum(map(len, blocks))
        if not even:
            blocks.append(_rows(loading, marginal))
    rows = np.array([first[loading] for loading in loadings], dtype=float)
    return np.concatenate(blocks), rows, np.array([loading.counted_share for loading in loadings])
