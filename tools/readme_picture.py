"""Photograph the explorer in JupyterLab for the README: ``python -m tools.readme_picture``."""

from tools.jupyter_browser import ROOT, course_copy, open_lab

with course_copy() as folder, open_lab(folder) as lab:
    with lab.notebook("notebooks/00_start_here.ipynb") as notebook:
        notebook.run_all()
        explorer = notebook.panels()[0]
        explorer.choose("preset", "Paper 2: chaos, N = 5")
        explorer.box.screenshot(path=ROOT / "docs/explorer.png")
