"""What must hold of a new numba before its cap in pyproject.toml is raised."""

import inspect

import pytest

from graph_builder.kernels import dispatch
from graph_builder.kernels.cache import KernelCache
from graph_builder.kernels.numba_import import numba
from tests.support.requirements import REQUIREMENTS


def test_pip_is_kept_from_a_numba_that_nobody_has_tried():
    versions = REQUIREMENTS["numba"].specifier
    assert numba.__version__ in versions
    assert "<" in {bound.operator for bound in versions}


@pytest.mark.parametrize(
    ("subclass", "name"),
    [
        (dispatch._Fragment, "_optimize_final_module"),
        (dispatch._Fragment, "_finalize_final_module"),
        (dispatch.CalleeCompiler, "compile_extra"),
        (dispatch._Callee, "get_call_template"),
        (dispatch.Kernel, "compile"),
        (KernelCache, "load_overload"),
        (KernelCache, "save_overload"),
    ],
)
def test_numba_still_has_each_method_that_is_overridden(subclass, name):
    """An override of a renamed method would never be called, and nothing else would fail."""
    ours, numbas = (getattr(kind, name) for kind in (subclass, subclass.__base__))
    assert len(inspect.signature(ours).parameters) == len(inspect.signature(numbas).parameters)
