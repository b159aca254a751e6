"""One function for each figure. Each takes `ax`, returns it, and changes no global style."""

from .canvas import panels
from .geometry import chain, ellipse, multipliers
from .phase_space import chaos_map, orbit, section
from .series import curves, ldi, lyapunov

__all__ = ["panels", "curves", "ldi", "lyapunov", "orbit", "section"]
__all__ += ["chaos_map", "ellipse", "multipliers", "chain"]
