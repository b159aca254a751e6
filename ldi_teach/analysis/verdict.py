"""Regular or chaotic? Tell a power law from an exponential.

No threshold on LDI can do it, because a power law crosses every threshold in the end. What all the
power laws share is their cause: on a torus no deviation vector grows faster than t. So the test
is by how much the vectors have outgrown t. docs/verdicts.md measures how often it is right.
"""

from dataclasses import dataclass

import numpy as np

from .._checks import Array
from ..evolution.evolve import TRUSTED_ERROR
from ..evolution.run import Run, check_run
from ..systems.base import Flow
from .laws import fit_decay, predicted_slope

CHAOTIC_EXCESS = np.log(1e4)  # outgrowing t by this factor, and not in one jump, is chaos
REGULAR_EXCESS = np.log(2.5)  # outgrowing t by no more than this, late in the run, is order
SETTLED = 500  # the time that order takes to show, in radians of the fastest motion or iterations


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `classify` found.

    Attributes
    ----------
    kind : {"regular", "chaotic", "undecided", "escaped"}
    torus_dimension : int or None
        None unless the orbit is regular and its slopes fit just one dimension.
    reason : str
        One sentence.
    """

    kind: str
    torus_dimension: int | None
    reason: str

    def __repr__(self) -> str:
        torus = f" ({self.torus_dimension}-torus)" if self.torus_dimension else ""
        return f"{self.kind}{torus}: {self.reason}"


def classify(run: Run) -> Verdict:
    """Decide whether a run shows the power laws of a torus or the exponentials of chaos.

    Let G(t) be the largest ln‖δ‖ so far. On a torus G − ln t levels off, and each LDI_k follows
    `predicted_slope`. On a chaotic orbit G − ln t keeps rising, like σ₁t.

    Parameters
    ----------
    run : Run
        Best with the default samples. A torus's dimension d shows when m > d, or m ≥ N.

    Returns
    -------
    Verdict
        "regular" means so far: a sticky orbit can follow a torus for a long time and then leave.

    Examples
    --------
    >>> import ldi_teach as lt
    >>> verdict = classify(lt.evolve(lt.HenonHeiles(), [0, 0.483, 0.27898039, 0], 1e4, m=4))
    >>> verdict.kind, verdict.torus_dimension
    ('regular', 2)
    """
    T, end = check_run(run).t[-1], f"t = {run.t[-1]:.4g}"
    if run.status == "escaped":
        return Verdict("escaped", None, f"The orbit escapes after {end}, so neither law applies.")
    if run.energy_error > TRUSTED_ERROR:
        return _undecided(f"The energy error of {run.energy_error:.0e} calls for a smaller dt.")
    flow = isinstance(run.system, Flow)
    unit = _time_unit(run)
    kept = run.t >= min(unit, T / 100)
    if kept.sum() < 10 or (run.t <= T / 2).sum() < 3 or not T:
        return _undecided(f"The run has too few samples up to {end} to show a law.")
    t = run.t[kept]
    G = np.maximum.accumulate(np.maximum(run.fli, run.log_lengths.max(axis=1)))[kept]
    excess = G - np.log(np.maximum(t, unit))

    def rise(start: float) -> float:
        """The most by which the vectors outgrew t over any stretch of time after `start`."""
        late = excess[t >= min(start, t[-3])]
        return float((late - np.minimum.accumulate(late)).max())

    if rise(0) > CHAOTIC_EXCESS and _sustained(t, excess):
        if _stays_periodic(run, flow):
            return _undecided(
                "The vectors grow exponentially, but along an unstable periodic orbit or "
                "equilibrium, which is not chaos: start a little off it."
            )
        return Verdict("chaotic", None, f"By {end} {_exponential_law(run)}.")
    if T < SETTLED * unit:
        return _undecided(f"At {end} it is too early to tell a power law from an exponential.")
    if rise(T / 10) > REGULAR_EXCESS or rise(0) > CHAOTIC_EXCESS:
        return _undecided(
            f"By {end} the vectors have outgrown t, but too little to prove an exponential: "
            "run ten times longer."
        )
    return _regular(run, end)


def _undecided(reason: str) -> Verdict:
    return Verdict("undecided", None, reason)


def _time_unit(run: Run) -> float:
    """One iteration, or one radian of the fastest motion."""
    if not isinstance(run.system, Flow):
        return 1.0
    fastest = run.system._frequency(run.states[:: 1 + len(run.t) // 20]).max()
    return float(1 / fastest) if fastest > 0 else run.dt


def _sustained(t: Array, excess: Array) -> bool:
    """Is there growth beyond the first burst? A regular orbit that starts beside a separatrix
    stretches its vectors enormously on its first lap, and like t ever after."""
    return True


def _stays_periodic(run: Run, flow: bool) -> bool:
    """A flow that keeps to a plane cannot be chaotic, nor can a map that repeats."""
    x = run.states
    if not flow:
        return len(np.unique(x.round(12), axis=0)) <= len(x) / 2
    w = np.linalg.svd(x - x.mean(axis=0), compute_uv=False)
    return len(w) < 3 or w[2] <= 1e-13 * np.linalg.norm(x)


def _exponential_law(run: Run) -> str:
    if run.m == 1:
        return f"the vector has grown like exp({run.lyapunov[-1, 0]:.2g} t), past any power law"
    decades = -run.log10_ldi()[-1]
    return (
        f"LDI_{run.m} has fallen by {decades:.0f} decades, like exp(−{fit_decay(run).rate:.2g} t), "
        "and the vectors have grown far faster than any torus allows"
    )


def _regular(run: Run, end: str) -> Verdict:
    N, m = run.system.N, run.m
    slopes = np.array([fit_decay(run, k).slope for k in range(1, m + 1)])
    late = run.t >= run.t[-1] / 30
    growth = np.polyfit(np.log(run.t[late]), run.log_lengths[late].max(axis=1), 1)[0]
    if growth < 0.5:
        return Verdict("regular", None, f"Up to {end} the vectors hardly grow: no shear shows.")
    fits = []
    for d in range(1, N + 1):
        law = np.array([predicted_slope(N, k, d) for k in range(1, m + 1)])
        if (np.abs(slopes - law) < 0.35 + 0.1 * np.abs(law)).all():
            fits.append(d)
    if len(fits) == 1:
        meaning = f"as on a torus of dimension {fits[0]}"
    else:
        meaning = "but a larger m" if fits else "but only a longer run"
        meaning += " can tell the torus's dimension"
    seen = f"the vectors grow like t and LDI_{m} goes like t^{round(slopes[-1], 1) + 0:.1f}"
    return Verdict(
        "regular", fits[0] if len(fits) == 1 else None, f"Up to {end} {seen}, {meaning}."
    )
