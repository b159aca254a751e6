"""Reuse the pixels of an axis or a legend, since setting text is most of a redraw's cost."""

from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg


class Stamp:
    """The pixels of one part of a figure of fixed size, kept for as long as it looks the same."""

    def __init__(self) -> None:
        self._looks: Any = None
        self._image: Any = None

    def stand_in(self, artist: Any, looks: tuple) -> None:
        """Draw in place of `artist`. `looks` must change whenever its appearance would."""

        def draw(renderer: Any) -> None:
            if looks != self._looks:
                blank = RendererAgg(renderer.width, renderer.height, renderer.dpi)
                type(artist).draw(artist, blank)
                pixels = np.asarray(blank.buffer_rgba())[::-1]  # from the bottom row up
                y, x = (np.flatnonzero(pixels[..., 3].any(axis=axis)) for axis in (1, 0))
                self._looks, self._image = looks, None
                if x.size:
                    self._image = x[0], y[0], pixels[y[0] : y[-1] + 1, x[0] : x[-1] + 1].copy()
            if self._image:
                renderer.draw_image(renderer.new_gc(), *self._image)

        artist.draw = draw
