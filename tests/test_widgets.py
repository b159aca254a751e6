"""Move every control to both ends, and check what each widget computed."""

import gc
import io
import math

import ipywidgets
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from matplotlib import pyplot
from matplotlib.artist import Artist
from numpy.testing import assert_allclose

import ldi_teach as lt
from ldi_teach import widgets

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def ends(control):
    if isinstance(control, ipywidgets.Dropdown):
        return [option[1] if isinstance(option, tuple) else option for option in control.options]
    if isinstance(control, ipywidgets.FloatLogSlider):
        return [10**control.min, 10**control.max]
    return [control.min, control.max]


def explorer_is_right(w):
    chain, mode = w.run.system, w.mode.value
    assert (chain.N, chain.beta, w.run.m) == (w.N.value, w.beta.value, w.m.value)
    assert chain.boundary == ("periodic" if mode == "opm" else "fixed")
    assert_allclose(chain.energy(w.run.states), w.energy.value, rtol=1e-8)
    assert w.verdict.kind in w.message.value.lower()


def section_is_right(w):
    points = np.concatenate(w.orbits)
    assert min(map(len, w.orbits)) > 200 and np.abs(points[:, 0]).max() < 1e-9
    assert_allclose(lt.HenonHeiles().energy(points), w.energy.value, rtol=1e-7)


def separation_is_right(w):
    assert w.t[-1] == w.time.value and w.distance.max() < 2.5
    assert_allclose(w.predicted[0], w.separation.value)
    if w.separation.value > 1e-10:
        assert_allclose(w.distance[:4], w.predicted[:4], rtol=0.05)


def exponents_is_right(w):
    assert w.run.t[-1] == w.time.value and abs(w.run.lyapunov[-1].sum()) < 1e-9
    assert_allclose(w.run.system.energy(w.run.states), w.energy.value, rtol=1e-8)


def vectors_is_right(w):
    angle, tilt = np.radians([w.angle.value, w.tilt.value])
    assert_allclose(w.ldi, np.sin(angle) * (np.sin(tilt) if w.m.value == 3 else 1), atol=1e-12)
    assert_allclose(np.linalg.norm(w.A, axis=0), [x.value for x in w.lengths[: w.m.value]])


def ellipse_is_right(w):
    cosine = abs(w.A[:, 0] @ w.A[:, 1])
    assert_allclose(w.w**2, [1 + cosine, 1 - cosine], atol=1e-12)
    closed = w.orbit.value == "chaotic" and w.time.value == 300
    assert w.w[1] < 1e-3 if closed else w.w[1] > 0.1


def alignment_is_right(w):
    m = w.m.value
    assert lt.fit_decay(w.regular, m).slope == pytest.approx(-2 * max(m - 4, 0), abs=0.3)
    assert lt.classify(w.chaotic).kind == "chaotic"
    assert np.array_equal(w._axes[1].lines[0].get_ydata(), w.chaotic.log10_ldi(m))


def cost_is_right(w):
    assert w.minors == math.comb(2 * w.N.value, w.m.value) > 0
    assert w.measured == ("would take" not in w.message.value)
    assert w.minors < 1e6 if w.measured else w.minors > 500


def floquet_is_right(w):
    assert (w.orbit.chain.N, w.orbit.energy) == (w.N.value, w.energy.value)
    assert_allclose(np.linalg.norm(w.run.states[0] - w.orbit.state), 1e-3)
    masses = w._axes[1].lines[2].get_ydata()
    assert np.array_equal(masses, w.run.states[w.time.value, : w.N.value])


def race_is_right(w):
    assert (w.run.m, w.run.t[-1]) == (w.m.value, round(w.time.value))
    chaotic = any(word in w.orbit.value for word in ["−0.25", "violent", "0.001"])
    if w.time.value >= 1e4:
        assert w.verdict.kind == ("chaotic" if chaotic else "regular")


def map_picker_is_right(w):
    assert w.map.system.K == w.K.value and w.map.values.count() == 70**2
    assert_allclose(w.run.states[0], w.map.system.image([w.theta.value, w.p.value]), atol=1e-12)


CHECKS = {
    "Explorer": explorer_is_right,
    "Section": section_is_right,
    "Separation": separation_is_right,
    "Exponents": exponents_is_right,
    "Vectors": vectors_is_right,
    "Ellipse": ellipse_is_right,
    "Alignment": alignment_is_right,
    "Cost": cost_is_right,
    "Floquet": floquet_is_right,
    "Race": race_is_right,
    "MapPicker": map_picker_is_right,
}


@pytest.mark.parametrize("name", widgets.__all__)
def test_each_control_works_at_both_ends_and_then_all_at_once(name):
    figures, widget = pyplot.get_fignums(), getattr(widgets, name)()
    if name == "Vectors":
        widget.m.value = 3  # so that every slider has an effect
    controls = [c for c in widget._controls if c.description != "preset"]

    def move(control, value):
        before, picture = control.value, widget.image.value
        control.value = value
        if widget.error:
            assert name == "Explorer" and "distance must be under" in widget.error
        else:
            CHECKS[name](widget)
        return before == control.value or widget.image.value != picture

    for control in controls:
        start = control.value
        assert all([move(control, value) for value in [*ends(control), start]]), control
    for end in (0, -1):
        for control in controls:
            move(control, ends(control)[end])
    assert pyplot.get_fignums() == figures


@pytest.fixture
def explorer():
    return lt.explore()


def test_order_turns_into_chaos_past_the_critical_energy(explorer):
    assert (explorer.verdict.kind, explorer.verdict.torus_dimension) == ("regular", 1)
    assert "is stable" in explorer.message.value and "6.503" in explorer.message.value
    explorer.energy.value = 11
    assert explorer.verdict.kind == "chaotic" and "is unstable" in explorer.message.value


@pytest.mark.parametrize(
    "index, N, m, energy, beta, kind",
    [(1, 4, 8, 2, 1, "regular"), (2, 5, 5, 11, 1.04, "chaotic"), (3, 15, 8, 2, 1.04, "chaotic")],
)
def test_a_preset_gives_the_papers_case_from_any_setting(explorer, index, N, m, energy, beta, kind):
    explorer.mode.value, explorer.N.value, explorer.m.value = "spo2", 62, 2
    pictures = []
    explorer.image.observe(pictures.append, "value")
    explorer.preset.index = index
    assert (explorer.run.system.N, explorer.run.m, explorer.run.system.beta) == (N, m, beta)
    assert_allclose(explorer.run.system.energy(explorer.run.states), energy, rtol=1e-8)
    assert explorer.verdict.kind == kind and len(pictures) == 1 and explorer.preset.index == index
    explorer.m.value = 3
    assert explorer.preset.index == 0


def test_the_controls_keep_each_other_valid(explorer):
    explorer.N.value, explorer.m.value = 15, 30
    explorer.N.value = 4  # SPO1 needs an odd N
    assert (explorer.N.value, explorer.m.value, explorer.m.max) == (5, 10, 10)
    for mode, N in [("opm", 6), ("spo2", 5), ("spo1", 5)]:
        explorer.mode.value = mode
        assert (explorer.N.value, explorer.error) == (N, None)


def test_an_error_is_a_sentence_and_the_widget_recovers(explorer):
    picture, distance = explorer.image.value, explorer.distance.value
    explorer.distance.value = 10
    assert explorer.run is None and "distance must be under" in explorer.message.value
    explorer.distance.value = distance
    assert explorer.error is None and explorer.image.value == picture


def test_reused_axes_and_legends_look_as_if_drawn_anew(explorer, monkeypatch):
    moves = [("energy", 11), ("m", 10), ("distance", 10), ("distance", 1e-3), ("N", 63), ("m", 20)]
    moves += [("beta", 0), ("mode", "opm"), ("N", 4), ("energy", 0.01)]

    def pictures(w):
        for name, value in moves:
            getattr(w, name).value = value
            yield pyplot.imread(io.BytesIO(w.image.value))

    reused = list(pictures(explorer))
    monkeypatch.setattr(widgets.stamps.Stamps, "stand_in", lambda *_: None)
    for fast, plain in zip(reused, pictures(lt.explore()), strict=True):
        assert np.abs(fast - plain).max() < 0.05


def test_two_explorers_share_nothing(explorer):
    picture, run, other = explorer.image.value, explorer.run, lt.explore()
    other.energy.value = 20
    assert explorer.image.value == picture != other.image.value and explorer.run is run


@pytest.mark.parametrize("name, control", [("Explorer", "m"), ("MapPicker", "p")])
def test_redrawing_keeps_no_old_artists(name, control):
    widget, counts = getattr(widgets, name)(), []
    for _ in range(3):
        for value in (3, 2):
            getattr(widget, control).value = value
        gc.collect()
        counts.append(sum(issubclass(type(thing), Artist) for thing in gc.get_objects()))
    assert counts[2] <= counts[1]


def test_a_widget_is_displayed_with_a_still_picture(explorer):
    InteractiveShell.instance()
    try:
        with capture_output() as captured:
            explorer._ipython_display_()
    finally:
        InteractiveShell.clear_instance()
    [data] = [output.data for output in captured.outputs]
    assert data["application/vnd.jupyter.widget-view+json"]["model_id"] == explorer.model_id
    assert data["image/png"].startswith("iVBOR") and "Regular" in data["text/plain"]
