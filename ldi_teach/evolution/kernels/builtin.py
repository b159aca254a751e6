"""The built-in systems as loops, each update beside its linearisation."""

import math
from typing import Any

from .compiler import piece


@piece
def drift(x: Any, w: Any, N: int, h: float, c: Any) -> None:
    for j in range(N):
        x[j] += h * x[N + j]
        w[j] += h * w[N + j]


@piece
def bond(r: float, dr: Any, beta: float) -> tuple[float, Any]:
    """The tension in a bond of stretch r, and its change when r changes by dr."""
    stiffening = beta * r * r
    return r + stiffening * r, (1.0 + 3.0 * stiffening) * dr


@piece
def fpu_kick(x: Any, w: Any, N: int, h: float, c: Any) -> None:
    beta, ring = c[0], c[1]  # ring is 1 for a periodic chain and 0 for walls
    left, d_left = bond(x[0] - ring * x[N - 1], w[0] - ring * w[N - 1], beta)
    for j in range(N - 1):
        right, d_right = bond(x[j + 1] - x[j], w[j + 1] - w[j], beta)
        x[N + j] += h * (right - left)
        w[N + j] += h * (d_right - d_left)
        left, d_left = right, d_right
    right, d_right = bond(ring * x[0] - x[N - 1], ring * w[0] - w[N - 1], beta)
    x[2 * N - 1] += h * (right - left)
    w[2 * N - 1] += h * (d_right - d_left)


@piece
def fpu_energy(x: Any, N: int, c: Any) -> float:
    beta, ring = c[0], c[1]
    r2 = (1.0 - ring) * x[N - 1] ** 2
    total, left = r2 * (0.5 + 0.25 * beta * r2), ring * x[N - 1]
    for j in range(N):
        r2, left = (x[j] - left) ** 2, x[j]
        total += 0.5 * x[N + j] ** 2 + r2 * (0.5 + 0.25 * beta * r2)
    return total


@piece
def henon_heiles_drift(z: Any, w: Any, N: int, h: float, c: Any) -> None:
    drift(z, w, 2, h, c)  # a constant N lets the compiler keep the whole step in registers


@piece
def henon_heiles_kick(z: Any, w: Any, N: int, h: float, c: Any) -> None:
    x, y, dx, dy = z[0], z[1], w[0], w[1]
    z[2] -= h * (x + 2.0 * x * y)
    w[2] -= h * ((1.0 + 2.0 * y) * dx + 2.0 * x * dy)
    z[3] -= h * (y + x * x - y * y)
    w[3] -= h * (2.0 * x * dx + (1.0 - 2.0 * y) * dy)


@piece
def henon_heiles_energy(z: Any, N: int, c: Any) -> float:
    x, y = z[0], z[1]
    return (z[2] ** 2 + z[3] ** 2 + x * x + y * y) / 2.0 + x * x * y - y**3 / 3.0


@piece
def standard_maps(x: Any, w: Any, N: int, h: float, c: Any) -> None:
    K, gamma = c[0], c[1]
    for j in range(N):
        x[N + j] += K * math.sin(x[j])
        w[N + j] += K * math.cos(x[j]) * w[j]
        if gamma != 0.0:
            k = (j + 1) % N
            pull = gamma * math.sin(x[k] - x[j])
            d_pull = gamma * math.cos(x[k] - x[j]) * (w[k] - w[j])
            x[N + j] -= pull
            w[N + j] -= d_pull
            x[N + k] += pull
            w[N + k] += d_pull
    drift(x, w, N, 1.0, c)
    for j in range(N):
        x[j] -= math.tau * math.floor(x[j] / math.tau)
        x[N + j] -= math.tau * math.floor(x[N + j] / math.tau + 0.5)
