"""A kernel that calls another, since callees take their own way through numba's internals."""

from graph_builder.kernels import kernel


@kernel
def _double(number: float) -> float:
    return 2 * number


@kernel
def quadruple(number: float) -> float:
    """Return four times the `number`."""
    return _double(_double(number))
