"""``ldi-teach check``: run each built-in system, and compare with an answer found another way.

This also compiles the kernels, so that no lesson has to wait for them.
"""

from importlib import import_module
from importlib.metadata import version

import numpy as np
from numpy.testing import assert_allclose

import ldi_teach as lt
from ldi_teach._course import course_root


def fpu_chain() -> None:
    """FPU chain: a mode returns after the period that an elliptic integral gives"""
    chain = lt.FPU(N=5, beta=1.04)
    orbit = lt.periodic_mode(chain, "spo1", energy=11)
    run = lt.evolve(chain, orbit.state, t_max=orbit.period, m=2)
    assert_allclose(run.states[-1], orbit.state, atol=1e-6)


def henon_heiles() -> None:
    """Henon-Heiles: an orbit agrees with SciPy's"""
    from scipy.integrate import solve_ivp

    def velocity(t: float, state: np.ndarray) -> list[float]:
        x, y, px, py = state
        return [px, py, -x - 2 * x * y, -y - x**2 + y**2]

    state = [0, -0.25, 0.42081, 0]
    expected = solve_ivp(velocity, (0, 10), state, method="DOP853", rtol=1e-11, atol=1e-11)
    run = lt.evolve(lt.HenonHeiles(), state, t_max=10, m=2)
    assert_allclose(run.states[-1], expected.y[:, -1], atol=1e-6)


def standard_map() -> None:
    """Standard map: LDI at a fixed point agrees with a power of its Jacobian"""
    (a, b), (c, d) = np.linalg.matrix_power([[2, 1], [1, 1]], 10)  # the determinant is 1
    run = lt.evolve(lt.StandardMap(K=1), [0, 0], t_max=10, m=2, vectors=np.eye(2))
    assert_allclose(run.ldi(2)[-1], 1 / (np.hypot(a, c) * np.hypot(b, d)), rtol=1e-8)


def widget() -> None:
    """Widgets: the explorer computes a run and draws it"""
    explorer = lt.explore()
    if explorer.run is None or not bytes(explorer.image.value).startswith(b"\x89PNG"):
        raise RuntimeError("it drew no picture")


def course() -> None:
    """Course: the lessons, JupyterLab, its kernel, its widgets and SymPy are installed"""
    course_root()
    for name in ("jupyterlab", "ipykernel", "jupyterlab_widgets", "sympy", "tqdm"):
        import_module(name)
    if problem := widget_problem():
        raise RuntimeError(problem)


def widget_problem() -> str:
    """The package admits ipywidgets 7 for Colab's sake, but in JupyterLab its widgets break."""
    if [int(part) for part in version("ipywidgets").split(".")[:2]] >= [8, 1]:
        return ""
    return (
        f"JupyterLab may show no sliders with ipywidgets {version('ipywidgets')}. Unless this is "
        "Colab, run: python -m pip install --upgrade ipywidgets"
    )


def check() -> bool:
    """Print a line for each check and a conclusion, and return whether all passed."""
    works = True
    for test in (fpu_chain, henon_heiles, standard_map, widget, course):
        try:
            test()
            print(f"ok      {test.__doc__}", flush=True)
        except Exception as error:  # whatever is wrong, the user wants the rest of the report
            print(f"FAILED  {test.__doc__}\n        {type(error).__name__}: {error}", flush=True)
            works = False
    if works:
        print("The installation works.")
    else:
        print("The installation does not work. Install it again in a new virtual environment.")
    return works
