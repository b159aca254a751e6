"""From letting go of a slider to the new picture, in Chromium, with the kernel on one core."""

from statistics import median

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from ldi_teach import widgets
from ldi_teach.widgets.explorer import PRESETS
from tools.jupyter_browser import CHROMIUM, DeadWidget, course_copy, open_lab

from .timing import cores, header, row


def settings(panel):
    """Take each entry of each list, and each slider to both ends. Yields the waits.

    The sliders are left at the top, where the work is greatest, so that the last list's entries
    meet them there.
    """
    names = {
        kind: panel.box.locator(f".widget-{kind} .widget-label").all_inner_texts()
        for kind in ("slider", "dropdown")
    }
    moves = [(panel.drag, name, end) for name in names["slider"] for end in (0, 1)]
    for name in names["dropdown"]:
        entries = panel.control(name).locator("option").all_inner_texts()
        moves += [(panel.choose, name, entry) for entry in [*entries[1:], entries[0]]]
    for move, name, value in moves:
        if not panel.control(name).locator("[disabled]").count():
            try:
                yield move(name, value), f"{name}: {value}"
            except DeadWidget:  # the control was there already
                continue


def paper_cases(explorer):
    header("explorer, median of 10 moves", "N", "m", "energy")
    for preset, (_, N, m, energy, *_) in PRESETS.items():
        explorer.choose("preset", preset)
        moves = {"N": [N + 2, N] * 5, "m": [m - 1, m] * 5}
        moves["energy"] = [round(energy * (1 + i / 100), 2) for i in range(1, 11)]
        medians = [median(explorer.type(name, value) for value in moves[name]) for name in moves]
        row(preset, *(f"{1e3 * wait:.0f} ms" for wait in medians))


def main():
    if CHROMIUM is None:
        return print("\nThe sliders are not timed: there is no Chromium on PATH.")
    cells = [new_code_cell(f"lt.widgets.{name}()") for name in widgets.__all__]
    with course_copy() as folder:
        everything = new_notebook(cells=[new_code_cell("import ldi_teach as lt"), *cells])
        nbformat.write(everything, folder / "widgets.ipynb")
        with open_lab(folder) as lab, cores(1, lab.process.pid):
            with lab.notebook("widgets.ipynb") as notebook:
                notebook.run_all()
                panels = dict(zip(widgets.__all__, notebook.panels(), strict=True))
                paper_cases(panels["Explorer"])
                header("widget", "moves", "median", "slowest", "slowest at")
                for name, panel in panels.items():
                    panel.patience = 5
                    waits = sorted(settings(panel))
                    middle, (worst, where) = median(wait for wait, _ in waits), waits[-1]
                    row(name, len(waits), f"{1e3 * middle:.0f} ms", f"{1e3 * worst:.0f} ms", where)
