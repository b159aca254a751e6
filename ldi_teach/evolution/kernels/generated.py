"""The pieces of a symbolic system's step, written as Python source from its expressions."""

import functools
import sys
import types
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from ...systems.symbolic import Hamiltonian, Symbolic, SymplecticMap, unsupported
from .compiler import fingerprint
from .integrators import gauss_legendre, iteration, splitting

HEADER = f"""import math
from {__package__}.compiler import piece
from {__package__}.lanes import splat
"""
STAGE = """@piece
def stage(x, w, N, b, a, c):
    kick(x, w, N, b, c)
    drift(x, w, N, a, c)
"""


def python(expression: Any) -> str:
    too_long = {n: sp.Float(n, 17) for n in expression.atoms(sp.Rational) if abs(n.p) + n.q > 2**53}
    try:
        return sp.pycode(expression.xreplace(too_long), strict=True)
    except NotImplementedError:
        raise unsupported(expression) from None


def function(head: str, x: tuple, c: tuple, values: Sequence, rows: Any, line: str) -> str:
    """A function that finds each value and its tangent (a row times w), then runs `line` on it."""
    shared, terms = sp.cse([*values, *rows], symbols=sp.numbered_symbols("s"))
    body = [f"{z} = {name}[{j}]" for name, zs in [("x", x), ("c", c)] for j, z in enumerate(zs)]
    body += [f"w{j} = w[{j}]" for j in range(len(x)) if rows]
    body += [f"{symbol} = {python(term)}" for symbol, term in shared]
    for i, value in enumerate(terms[: len(values)]):
        row = terms[len(values) + i * len(x) :][: len(x)]
        tangent = " + ".join(f"({python(a)}) * w{j}" for j, a in enumerate(row) if a != 0)
        body.append(line.format(i=i, value=python(value), tangent=tangent or "splat(0.0)"))
    return "\n    ".join([f"@piece\ndef {head}:", *body]) + "\n"


@functools.lru_cache(maxsize=128)
def write(H: Any, f: Any, Df: Any, x: tuple, c: tuple, separable: bool) -> str:
    """The source for a map f (when H is None), or for the flow of H with vector field f."""
    N, arguments = len(x) // 2, "(x, w, N, h, c)"
    if H is None:
        line = "x[{i}] = {value}; w[{i}] = {tangent}"
        return HEADER + function("image" + arguments, x, c, f, Df, line)
    source = HEADER + function("energy(x, N, c)", x, c, [H], [], "return {value}")
    if not separable:
        line = "f[{i}] = {value}; df[{i}] = {tangent}"
        return source + function("field(x, w, f, df, c)", x, c, f, Df, line)
    for name, j in [("drift", 0), ("kick", N)]:
        line = f"x[{j} + {{i}}] += h * ({{value}}); w[{j} + {{i}}] += h * ({{tangent}})"
        source += function(name + arguments, x, c, f[j : j + N], Df[j : j + N, :], line)
    return source + STAGE


def source_of(system: Symbolic) -> str:
    common = system._jacobian, system._x, system._c
    if isinstance(system, Hamiltonian):
        return write(system._H, system._field, *common, system.separable)
    assert isinstance(system, SymplecticMap)
    return write(None, system._image, *common, False)


def step_from(source: str) -> Callable:
    """The pieces live in a module named after their source, so that Numba can cache the step."""
    module = types.ModuleType(f"_ldi_teach_{fingerprint(source)}")
    sys.modules[module.__name__] = module
    exec(source, vars(module))
    if hasattr(module, "image"):
        return iteration(module.image)
    if hasattr(module, "field"):
        return gauss_legendre(module.field, module.energy)
    return splitting(module.stage, module.energy)
