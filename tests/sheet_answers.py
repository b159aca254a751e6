"""Answers that students might give, by sheet and task.

A pair (old, new) is an edit of the worked solution, and a string is a whole answer.
"""

from sheet_runner import cell


def answer(notebook, task, change):
    if isinstance(change, str):
        return change
    old, new = change
    solution = cell(notebook, task).source
    assert solution.count(old) == 1, f"the solution of {task} no longer holds {old!r} once"
    return solution.replace(old, new)


# Each with some words of the advice that it should get.
MISTAKES = {
    "01": [
        ("edge", ("sqrt(2 * kinetic)", "sqrt(kinetic)"), "half of the momentum squared"),
        ("edge", ("- y**3", "+ y**3"), "sign of the cubic term"),
        ("edge", ("else np.nan", "else 0.0"), "out of reach"),
        ("shadow", ("- h * q * p", "+ h * q * p"), "sign of c"),
        ("shadow", ("h * q * p / 2", "h * q * p"), "one simple point"),
        ("shadow", "def shadow_energy(q, p, h): return 1.0", "where it equals H"),
        ("fourth", ("1 / (2 - 2 ** (1 / 3))", "1 / 3"), "cubes of the lengths"),
        ("fourth", ("1 - 2 * a", "-a / 2"), "do not add up to h"),
        ("methods", ("gain > 8", "gain < 8"), "higher the order"),
    ],
    "02": [
        ("linearise", ("Df @ delta", "Df.T @ delta"), "transposed"),
        ("linearise", ("-(1 + p**2), -2", "1 + p**2, 2"), "minus sign"),
        ("fault", ("estimate = -np", "estimate = np"), "MINUS"),
        ("fault", ("mismatch.shape)", "mismatch.shape) + np.array(1)"), "Count from 0"),
        ("product", ("return -np", "return np"), "opposite sign"),
        ("product", ("3 * beta", "beta"), "brings down a 3"),
        (
            "product",
            "def hessian_times(q, dq, beta): return lt.FPU(len(q), beta).hessian(q) @ dq",
            "Do not build the matrix",
        ),
        ("separation", ("max(steepness", "min(steepness"), "falls faster"),
        ("separation", ("error.argmin()", "0"), "rounding ruins it"),
    ],
    "03": [
        ("constant", ("eigvals", "svdvals"), "one step only"),
        ("constant", ("np.log(", "("), "logarithm of a growth factor"),
        ("constant", ("[::-1]", ""), "largest first"),
        ("twin", ("np.log(", "np.log10("), "natural logarithm"),
        ("twin", ("gap = (twin - x) / growth", "pass"), "keeping the gap's direction"),
        ("audit", ("paired and has_zero", "paired"), "deviation along a flow"),
        ("audit", ("paired and", "abs(sigma.sum()) < tol and"), "that is not enough"),
        ("audit", ("np.sort(spectrum)", "spectrum"), "Did you sort it"),
        ("limits", ("0 if still_falling else ", ""), "still falling"),
    ],
    "04": [
        ("pair", ("w.max(), w.min()", "w"), "obtuse angles"),
        ("pair", ("w.max(), w.min()", "w.max() ** 2, w.min() ** 2"), "squares"),
        ("pair", ("np.sin(phi / 2)", "np.sqrt((1 - np.cos(phi)) / 2)"), "Rounding"),
        ("heights", (" / np.linalg.norm(column)", ""), "columns are not normalised"),
        ("heights", ("(rest / h[-1])", "(column / np.linalg.norm(column))"), "not orthogonal"),
        ("nearest", ("Vt[-1]", "Vt[:, -1]"), "in place of a row"),
        (
            "nearest",
            ("w[-1] * np.outer(U[:, -1], Vt[-1])", "w[0] * np.outer(U[:, 0], Vt[0])"),
            "longest axis",
        ),
        ("rank", ("100 * w[-2]", "1e-16"), "full rank"),
    ],
    "05": [
        ("convert", ("2 * np.sin(", "2 * np.cos("), "longer diagonal"),
        ("convert", "def sali_from_gali(g): return g", "only for small angles"),
        ("convert", "def sali_from_gali(g): return (2 - 2 * (1 - g**2) ** 0.5) ** 0.5", "Rounding"),
        ("shadows", "def shadows(a, b): return a[::2] * b[1::2] - a[1::2] * b[::2]", "neighbours"),
        ("shadows", ("n = len(a) // 2", "n, a, b = len(a) // 2, b, a"), "wrong way round"),
        ("invert", ("len(gaps)", "len(R)"), "The gaps are right"),
        ("invert", ("R[-1] / len(gaps)", "gaps[len(R) // 2]"), "need not have a zero"),
        ("which", ("1 + np.abs", "np.abs"), "m - 1 terms"),
        ("which", ("-np.log(10) * y", "-y"), "power of e"),
    ],
    "06": [
        ("budget", ("return n", "return n + 1"), "cannot afford"),
        ("budget", ("<= budget", "< budget"), "whole budget"),
        ("overlap", ("det(A.T @ B)", "abs(det(A.T @ B))"), "Keep the sign"),
        ("overlap", "def overlap(A, B): return np.linalg.det(A.T @ B)", "Divide by"),
        ("floor", ("return total", "return total * np.log(10)"), "base 10"),
        ("floor", ("return total", "return np.log10(lt.ldi(A) + 1e-300)"), "met the floor"),
        ("floor", ("np.log10(abs(np.linalg.det(A)))", "0"), "initial volume"),
        (
            "precision",
            "def name_curves():\n"
            "    reach = sorted(ERRORS, key=lambda k: ERRORS[k][-1])\n"
            "    return dict(zip(reach, ['SVD double', 'SVD single', 'Gram double', "
            "'Gram single']))",
            "Compare their slopes",
        ),
    ],
    "07": [
        ("pattern", ("in (1, 2)", "in (1e-5,)"), "tiny amplitudes"),
        ("pattern", "def is_mode(chain, s): return np.ptp(chain.force(s) / s) < 1e-9", "zeros"),
        ("period", ("return 2 * np.pi", "return np.pi / 2"), "a quarter"),
        ("period", "def period(a, b, A): return 2 * np.pi / a**0.5", "harmonic period"),
        ("hill", ("(0, orbit.period)", "(0, orbit.period / 2)"), "whole period"),
        ("hill", ("12 * beta * x", "3 * beta * x"), "equal to 2x"),
        ("hill", ("end[1] + end[5]", "end[1]"), "one diagonal entry"),
        ("multipliers", (" and np.isclose(z, 1).sum() >= 2", ""), "every periodic orbit"),
        ("multipliers", ("if not (paired", "if False and (paired"), "partner"),
    ],
    "08": [
        ("caption", ("np.log(", "np.log10("), "natural logarithm"),
        ("caption", ("[1:m]", "[1:]"), "only the m largest"),
        ("referee", ("(0.7, 1e-11)", "(0.7,)"), "fails below 1e-8"),
        ("referee", (" * [2, 0.1, 30]", ""), "does not normalise"),
        ("referee", ("< 1e-2", "< 1e-18"), "reject a sound program"),
        ("distance", (" / (s @ s)", ""), "length of s"),
        ("distance", ("q @ across, p @ across", "q @ across"), "momenta count"),
        ("departure", ("np.log(DISTANCE", "np.log10(DISTANCE"), "power of e"),
    ],
    "09": [
        ("dimension", ("start=2", "start=1"), "first slope"),
        ("growth", (" - m * g[0]", ""), "columns are normalised"),
        ("growth", ("np.sort(g)[::-1]", "g"), "Sort the powers"),
        ("steepening", ("middle - late > 3 * (early - middle)", "late < -8"), "any threshold"),
        ("steepening", ("early - late < 1", "late > -1"), "does not fall"),
        ("orbits", ('"periodic" if', '"chaotic" if'), "need not mean chaos"),
        ("orbits", ("slope[2] < -0.5", "slope[2] > -0.5"), "dimension of the torus"),
    ],
    "10": [
        ("inverse", ("- K *", "+ K *"), "momentum is wrong"),
        ("inverse", ("state[0] - state[1]", "state[0] + state[1]"), "angle is wrong"),
        ("coupling", ("return 2 *", "return -2 *"), "sign of g"),
        ("coupling", ("return 2 *", "return"), "chain rule"),
        ("spring", ("- g * r", "+ g * r"), "falls as the mass goes down"),
        ("spring", ("(2 * r**2)", "2"), "angular momentum"),
        ("spring", ("(r - 1) ** 2", "r**2"), "relaxed"),
        ("survey", ("-2 * np.log10(200_000) - 6", "-8"), "false alarms"),
        ("survey", ("-2 * np.log10(200_000) - 6", "1e-16"), "as a logarithm"),
    ],
}

# Right answers by another route than the worked solution's.
OTHER_METHODS = {
    "01": {
        "edge": "def largest_py(y, E): return np.sqrt(2 * E - y * y + 2 * y**3 / 3)",
        "shadow": "def shadow_energy(q, p, h): return (q * q + p * (p - h * q)) / 2",
        "fourth": """
def fourth_order(x, h):  # Suzuki's five steps
    a = 1 / (4 - 4 ** (1 / 3))
    for part in (a, a, 1 - 4 * a, a, a):
        x = leapfrog(x, part * h)
    return x""",
        "methods": ("return names", "return {k: v.upper() for k, v in names.items()}"),
    },
    "02": {
        "linearise": """
def deviation_rate(x, delta):
    q, p = x + 1e-20j * delta
    return [(p * (1 + q * q)).imag * 1e20, (-q * (1 + p * p)).imag * 1e20]""",
        "fault": """
def wrong_entry(force, hessian, q):
    H = hessian(q)
    for j, e in enumerate(1e-6 * np.eye(len(q))):
        for i, slope in enumerate((force(q + e) - force(q)) / 1e-6):
            if slope * H[i, j] > 0:
                return [i, j]""",
        "product": """
def hessian_times(q, dq, beta):
    q, dq = [0, *q, 0], [0, *dq, 0]
    def pull(j):
        return (1 + 3 * beta * (q[j + 1] - q[j]) ** 2) * (dq[j + 1] - dq[j])
    return [pull(j - 1) - pull(j) for j in range(1, len(q) - 1)]""",
        "separation": ("error.argmin()", "error.argmin() + 1"),
    },
    "03": {
        "constant": """
def fixed_point_exponents(M):
    return sorted((np.log(complex(z)).real for z in np.roots(np.poly(M))), reverse=True)""",
        "twin": """
def twin_exponent(F, x, n):
    twin, logs = x + 1e-6 * lt.unit_columns(np.arange(1.0, len(x) + 1)[:, None])[:, 0], []
    for _ in range(n // 2):
        x, twin = F(F(x)), F(F(twin))
        logs.append(np.log(np.linalg.norm(twin - x) / 1e-6))
        twin = x + (twin - x) / np.exp(logs[-1])
    return np.mean(logs) / 2""",
        "audit": """
def is_plausible(spectrum, tol):
    up, down = sorted(spectrum[spectrum >= tol]), sorted(-spectrum[spectrum <= -tol])
    zeros = len(spectrum) - len(up) - len(down)
    return zeros > 0 and zeros % 2 == 0 and len(up) == len(down) and np.allclose(up, down, 0, tol)
""",
        "limits": ("else sigma[-1]", "else float(f'{sigma[-1]:.0e}')"),
    },
    "04": {
        "pair": """
def pair_axes(phi):
    big = np.sqrt(1 + abs(np.cos(phi)))
    return [big, np.sin(phi) / big]""",
        "heights": """
def heights(A):
    return abs(np.diag(np.linalg.qr(A).R)) / np.linalg.norm(A, axis=0)""",
        "nearest": """
def nearest_dependent(A):
    v = np.linalg.eigh(A.T @ A).eigenvectors[:, 0]
    A -= np.outer(A @ v, v)
    return A""",
    },
    "05": {
        "convert": "def sali_from_gali(g): return g * np.sqrt(2 / (1 + np.sqrt(1 - g * g)))",
        "shadows": """
def shadows(a, b):
    A, n = np.column_stack([a, b]), len(a) // 2
    return [np.linalg.det(A[[j, n + j]]) for j in range(n)]""",
        "invert": """
def spectrum_from_rates(R):
    n = len(R) + 1
    rows = [m * np.eye(n)[0] - (np.arange(n) < m) for m in range(2, n + 1)]
    return np.linalg.solve([*rows, np.ones(n)], [*R, 0])""",
    },
    "06": {
        "budget": """
def longest_chain(budget):
    return max(n for n in range(99) if math.comb(2 * n, n) <= budget)""",
        "overlap": """
def overlap(A, B):
    (Q, R), (P, S) = np.linalg.qr(A), np.linalg.qr(B)
    return np.linalg.det(Q.T @ P) * np.sign(np.diag(R) * np.diag(S)).prod()""",
        "floor": """
def log10_full_ldi(jacobians, A):
    total = np.linalg.slogdet(A)[1]
    for v in A.T:
        for J in jacobians:
            v = J @ v
            total -= np.log(abs(v).max())
            v /= abs(v).max()
        total -= np.log(np.linalg.norm(v))
    return total / np.log(10)""",
    },
    "07": {
        "pattern": """
def is_mode(chain, s):
    return np.linalg.matrix_rank([s, chain.force(s), chain.force(3 * s)], tol=1e-8) == 1""",
        "period": """
from scipy.special import ellipk
def period(a, b, A):
    return 4 * ellipk(b * A**2 / 2 / (a + b * A**2)) / np.sqrt(a + b * A**2)""",
        "hill": ('"DOP853", rtol=1e-9, atol=1e-11', "rtol=1e-7, atol=1e-9"),
    },
    "08": {
        "caption": """
def crossing_time(spectrum, m, threshold):
    return np.log(threshold) / (spectrum[:m].sum() - m * spectrum[0])""",
        "referee": """
def is_sound(program):
    known = [([[3, 1], [0, 1]], 0.5**0.5), ([[1, 0, 0], [0, 1, 3], [0, 0, 4]], 0.8)]
    known += [([[1, 1], [0, 1e-10]], 1e-10)]
    return all(abs(program(np.array(A)) / ldi - 1) < 1e-3 for A, ldi in known)""",
        "distance": """
def distance_from_mode(states, s):
    plane = np.kron(np.eye(2), s).T
    return [np.linalg.norm(x - plane @ np.linalg.lstsq(plane, x)[0]) for x in states]""",
        "departure": ("    return {", "    rate = float(f'{rate:.2g}')\n    return {"),
    },
    "09": {
        "dimension": """
def possible_dimensions(slopes, N):
    k = np.arange(2, len(slopes) + 2)
    laws = [np.select([k <= d, k <= 2 * N - d], [0, d - k], 2 * (N - k)) for d in range(1, N + 1)]
    return 1 + np.flatnonzero(abs(laws - slopes).max(axis=1) <= 0.3)""",
        "growth": "def slope_from_growth(g, m): return sum(x - max(g) for x in sorted(g)[-m:])",
        "steepening": """
def decay_law(t, y):
    t, y = t[t >= t[-1] / 100], y[t >= t[-1] / 100]
    power, exponential = (np.polyfit(x, y, 1, full=True)[1][0] for x in (np.log(t), t))
    return "constant" if np.ptp(y) < 0.5 else "power" if power < exponential else "exponential"
""",
    },
    "10": {
        "inverse": ("K * np.sin(theta)])", "K * np.sin(theta)]) % (2 * np.pi)"),
        "coupling": ("return 2", "return np.cos(3 * theta2) + 2"),
        "spring": """
def spring_pendulum(r, theta, p_r, p_theta, g):
    return sp.expand((p_r**2 + (p_theta / r) ** 2 + (1 - r) ** 2) / 2 - g * r * sp.cos(theta))""",
        "survey": ("-2 * np.log10(200_000) - 6", "-15"),
    },
}
