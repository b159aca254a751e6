"""Show a function's own source in a lesson."""

import ast
import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from . import _checks as check


def show_source(function: Callable) -> Any:
    """The code of a function without its docstring, which Jupyter shows highlighted.

    Parameters
    ----------
    function : function or method
        Such as ``lt.ldi`` or ``lt.FPU.force``.
    """
    from IPython.display import Markdown

    if not inspect.isfunction(getattr(function, "__func__", function)):
        raise TypeError(f"function must be a function, such as lt.ldi; got {check.show(function)}.")
    lines = textwrap.dedent(inspect.getsource(function)).splitlines()
    definition: Any = ast.parse("\n".join(lines)).body[0]
    if ast.get_docstring(definition):
        del lines[definition.body[0].lineno - 1 : definition.body[0].end_lineno]
    return Markdown("\n".join(["```python", *lines, "```"]))
