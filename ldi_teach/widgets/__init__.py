"""The lessons' widgets: controls wired to a computation and a plot.

Call one with no arguments as the last line of a cell. Each keeps its controls, and what it last
computed, as attributes.
"""

from .explorer import Explorer
from .geometry import Cost, Ellipse, Vectors
from .indicators import Alignment, Exponents, Race, Separation
from .phase_space import Floquet, MapPicker, Section

__all__ = ["Explorer", "Section", "Separation", "Exponents", "Vectors", "Ellipse"]
__all__ += ["Alignment", "Cost", "Floquet", "Race", "MapPicker"]
