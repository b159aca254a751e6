"""How often `classify` is right, judged by runs 100 times longer."""

from collections import Counter, defaultdict

import numpy as np

import ldi_teach as lt

from .timing import header, row


def henon_heiles(rng):
    system, energy = lt.HenonHeiles(), rng.uniform(0.04, 1 / 6)
    while True:
        state = [0, rng.uniform(-0.5, 1), 0, rng.uniform(-0.6, 0.6)]
        if system.energy(state) < energy:
            return system, lt.complete_state(system, state, energy)


def standard_map(rng):
    return lt.StandardMap(K=np.exp(rng.uniform(-1.5, 1.8))), rng.uniform(-np.pi, np.pi, 2)


def coupled_maps(rng):
    system = lt.CoupledStandardMaps(rng.integers(2, 4), rng.uniform(0.1, 1), rng.uniform(0, 0.1))
    centre = np.repeat([np.pi, 0], system.N)
    return system, centre + rng.uniform(0.1, 1.5) * rng.normal(size=2 * system.N)


def fpu(rng):
    chain = lt.FPU(rng.integers(3, 9), 1.0, rng.choice(["fixed", "periodic"]))
    q, p = rng.normal(size=(2, chain.N))
    state, energy = np.append(q, p - p.mean()), chain.N * 10 ** rng.uniform(-2, 1)
    while abs(chain.energy(state) / energy - 1) > 1e-6:
        state *= (energy / chain.energy(state)) ** 0.25
    return chain, state


FAMILIES = {
    "Hénon–Heiles": henon_heiles,
    "standard map": standard_map,
    "coupled maps": coupled_maps,
    "FPU": fpu,
}


def truth(system, state, t_max):
    """A label that does not use `classify`, from one vector's growth over the long run, and σ₁.

    A torus gives FLI = ln t + a constant. Orbits between the two bounds have no label.
    """
    run = lt.evolve(system, state, t_max, m=1, seed=1, progress=False)
    excess = run.fli[-1] - np.log(t_max)
    return "regular" if excess < 8 else "chaotic" if excess > 20 else "unclear", run.lyapunov[-1, 0]


def orbits(count, seed):
    for index, (name, family) in enumerate(FAMILIES.items()):
        rng = np.random.default_rng([seed, index])
        for _ in range(count):
            yield name, *family(rng)


def main(count=150, seed=2026):
    for t_max in (1e3, 1e4):
        tallies, dimensions, missed = defaultdict(Counter), defaultdict(Counter), []
        for name, system, state in orbits(count, seed):
            kind = lt.classify(lt.evolve(system, state, t_max, progress=False)).kind
            label, sigma = truth(system, state, 100 * t_max)
            tallies[name][kind, label] += 1
            if (kind, label) == ("regular", "chaotic"):
                missed.append((system, state, sigma))
            if (kind, label) == ("regular", "regular"):  # a random torus has dimension N
                run = lt.evolve(system, state, t_max, 2 * system.N, progress=False)
                d = lt.classify(run).torus_dimension
                dimensions[name]["N" if d == system.N else "less" if d else "none"] += 1
        show_verdicts(t_max, {**tallies, "all": sum(tallies.values(), Counter())})
        show_missed(t_max, missed)
        header(f"t = {t_max:.0f}, m = 2N", "dimension N", "none given", "a lower one")
        for name, n in dimensions.items():
            row(name, n["N"], n["none"], n["less"])


def show_verdicts(t_max, tallies):
    header(
        *[f"t = {t_max:.0f}", "orbits", "regular", "chaotic", "undecided", "right among decided"],
        *["regular called chaotic", "chaotic called regular", "decided, but no label"],
    )
    for name, n in tallies.items():
        kinds, labels = (Counter(pair[j] for pair in n.elements()) for j in (0, 1))
        decided = n.total() - kinds["undecided"]  # an orbit with no label counts as wrong
        right = n["regular", "regular"] + n["chaotic", "chaotic"]
        row(
            *[name, n.total(), labels["regular"], labels["chaotic"]],
            *[f"{kinds['undecided'] / n.total():.1%}", f"{right / max(decided, 1):.1%}"],
            *[n["chaotic", "regular"], n["regular", "chaotic"]],
            n["regular", "unclear"] + n["chaotic", "unclear"],
        )


def show_missed(t_max, missed):
    header(f"missed at t = {t_max:.0f}", "σ₁ of the long run", "verdict at 10 t", "at 100 t")
    for system, state, sigma in missed:
        runs = [lt.evolve(system, state, k * t_max, progress=False) for k in (10, 100)]
        row(system, f"{sigma:.1e}", *[lt.classify(run).kind for run in runs])
