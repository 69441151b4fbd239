"""Sets up the command's process, which a library must not do. Start-up is much of a short solve."""

import atexit
import gc
import importlib.util
import os
import sys

_UNUSED = "f2py", "testing"
"""Parts of NumPy that SciPy loads only to pass their names on."""


def prepare_process() -> None:
    # No dense algebra is done, and an idle BLAS thread spins on a core that the search needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # Large inputs are millions of small objects, none of them garbage.
    atexit.register(gc.freeze)  # Which spares them a last collection, too.
    for name in _UNUSED:
        _defer("numpy", name)


def _defer(package: str, name: str) -> None:
    """The module is loaded when something in it is first used."""
    whole = f"{package}.{name}"
    if whole not in sys.modules and (spec := importlib.util.find_spec(whole)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[whole] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], name, module)
