"""Lets kernels hand each other a named tuple of arrays as one pointer.

Numba passes a tuple field by field, and an array as seven numbers or more. The state of a search
would make hundreds of arguments at every call, which are slow to compile and slow to run.
"""

import hashlib
from typing import Any, TypeVar

from graph_builder.kernels.numba_import import numba

_Class = TypeVar("_Class", bound=type)
_extending, _core = numba.extending, numba.core


def by_reference(kind: _Class) -> _Class:
    """Mark a named tuple whose fields kernels only read by name. None may make or return one."""

    @_extending.typeof_impl.register(kind)
    def _(value: Any, context: Any) -> Any:
        fields = tuple(_extending.typeof_impl(member, context) for member in value)
        return None if None in fields else _Reference(kind, fields)

    return kind


class _Reference(numba.types.Type):
    def __init__(self, instance_class: Any, types: tuple[Any, ...]) -> None:
        self.instance_class, self.types = instance_class, types
        # The name goes into those of compiled functions, so it must tell all variants apart.
        super().__init__(
            f"{instance_class.__name__}_{hashlib.sha256(str(types).encode()).hexdigest()[:12]}"
        )

    @property
    def key(self) -> Any:
        return self.instance_class, self.types

    @property
    def as_tuple(self) -> Any:
        return numba.types.Tuple(self.types)


@_extending.register_model(_Reference)
class _Model(_extending.models.PrimitiveModel):
    def __init__(self, models: Any, kind: _Reference) -> None:
        super().__init__(models, kind, models[kind.as_tuple].get_value_type().as_pointer())


@_extending.unbox(_Reference)
def _unbox(kind: _Reference, value: Any, caller: Any) -> Any:
    """Put the fields on the stack of the wrapper for Python, where they outlast the kernel."""
    fields = caller.unbox(kind.as_tuple, value)
    pointer = _core.cgutils.alloca_once_value(caller.builder, fields.value)
    return _extending.NativeValue(pointer, fields.is_error, fields.cleanup)


@_extending.infer_getattr
class _FieldTypes(_core.typing.templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(kind.instance_class._fields, kind.types, strict=True)).get(name)


@_extending.lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    index = kind.instance_class._fields.index(name)
    shape = context.get_value_type(kind.types[index])
    return _constant_at(builder, _core.cgutils.gep_inbounds(builder, pointer, 0, index), shape)


def _constant_at(builder: Any, pointer: Any, shape: Any) -> Any:
    """Load a value number by number, each marked as one that no write to an array can change."""
    if not hasattr(shape, "elements"):
        number = builder.load(pointer)
        number.set_metadata("invariant.load", builder.module.add_metadata([]))
        return number
    value = shape(None)
    for index, part in enumerate(shape.elements):
        address = _core.cgutils.gep_inbounds(builder, pointer, 0, index)
        value = builder.insert_value(value, _constant_at(builder, address, part), index)
    return value
