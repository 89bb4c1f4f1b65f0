"""`dataclass` and `NamedTuple`, with each method made when it is first used.

The standard ones compile every method as the class is defined, and `dataclasses` imports `inspect`. That
was a third of the time of a small comparison. To a type checker these are the standard ones, and
`dataclasses.fields`, `replace` and the rest take these classes for their own.
"""

from __future__ import annotations

import sys
from collections import namedtuple
from collections.abc import Callable, Iterable
from functools import cache, partial
from types import FunctionType
from typing import TYPE_CHECKING, Any, Self

__all__ = ["NamedTuple", "dataclass", "field", "replace"]

_Fields = dict[str, tuple[object, dict[str, Any]]]
"""For each field, its annotation and its arguments to `dataclasses.field`."""

_FIELDS: dict[type, _Fields] = {}
_MADE_BY_FACTORY = object()
_MOST_TUPLE_FIELDS = 24
_Positions = namedtuple("_Positions", [f"at{index}" for index in range(_MOST_TUPLE_FIELDS)])  # type: ignore[misc]
"""Lends its getters, which are quicker than any that Python code can make."""


class _Deferred:
    """A class attribute that puts `make()` in its own place when it is first looked up."""

    def __init__(self, owner: type, name: str, make: Callable[[], object]) -> None:
        self._owner, self._name, self._make = owner, name, make
        setattr(owner, name, self)

    def __get__(self, instance: object, owner: type | None = None) -> object:
        made = self._make()
        setattr(self._owner, self._name, made)
        return made.__get__(instance, owner) if hasattr(made, "__get__") else made


def _method(cls: type, name: str, parameters: Iterable[str], body: Iterable[str], /, **scope: object) -> Any:
    exec(f"def {name}({','.join(parameters)}):{';'.join(body) or 'pass'}", scope)
    method: Any = scope[name]
    method.__qualname__, method.__module__ = f"{cls.__qualname__}.{name}", cls.__module__
    return method


class _Field(dict[str, Any]):
    """Takes `default`, `default_factory`, `init` and `repr`."""


def _dataclass(cls: type | None = None, /, **options: bool) -> Any:
    """Takes `eq`, `frozen`, `kw_only`, `repr` and `slots`."""
    return partial(_define, **options) if cls is None else _define(cls)


def _define(
    cls: Any,
    *,
    eq: bool = True,
    frozen: bool = False,
    kw_only: bool = False,
    repr: bool = True,
    slots: bool = False,
) -> Any:
    inherited = {name: one for base in cls.__mro__[::-1] for name, one in _FIELDS.get(base, {}).items()}
    fields = inherited | {
        name: (kind, _take(cls, name, kw_only)) for name, kind in cls.__annotations__.items()
    }
    if slots:
        members = {k: v for k, v in vars(cls).items() if k not in (*fields, "__dict__", "__weakref__")}
        members["__slots__"] = tuple(name for name in fields if name not in inherited)
        cls = type(cls.__name__, cls.__bases__, members | {"__qualname__": cls.__qualname__})
    _FIELDS[cls] = fields
    cls.__match_args__ = tuple(n for n, (_, how) in fields.items() if how["init"] and not how["kw_only"])  # type: ignore[misc]

    standard: list[type] = []

    def borrow(name: str) -> object:
        standard[:] = standard or [_standard_twin(cls, eq=eq, frozen=frozen, repr=repr)]
        return getattr(standard[0], name)

    makers: dict[str, Callable[[], object]] = {"__init__": partial(_initialiser, cls, frozen)}
    for name in ("__dataclass_fields__", "__dataclass_params__", *(["__repr__"] if repr else [])):
        makers[name] = partial(borrow, name)
    if eq:
        own = "".join(f"self.{name}," for name in fields)
        same = f"({own})==({own.replace('self.', 'other.')})"
        test = f"return {same} if other.__class__ is self.__class__ else NotImplemented"
        makers["__eq__"] = partial(_method, cls, "__eq__", ["self", "other"], [test])
        if vars(cls).get("__hash__") is None:
            cls.__hash__ = None
            if frozen:
                _Deferred(
                    cls, "__hash__", partial(_method, cls, "__hash__", ["self"], [f"return hash(({own}))"])
                )
    for name, make in makers.items():
        if name not in vars(cls):
            _Deferred(cls, name, make)
    if frozen:
        _freeze(cls, slots)
    cls.__replace__ = _replace
    return cls


def _take(cls: type, name: str, kw_only: bool) -> dict[str, Any]:
    """The settings of a field, whose class attribute becomes its default."""
    value = getattr(cls, name, _Field())
    how = value if isinstance(value, _Field) else {"default": value}
    if "default" in how:
        setattr(cls, name, how["default"])
    elif name in vars(cls):
        delattr(cls, name)
    return {"init": True, "kw_only": kw_only} | how


def _initialiser(cls: type, frozen: bool) -> object:
    by_position, by_name, body = ["self"], ["*"], []
    # `typing.get_type_hints` looks for the names in annotations among a function's globals.
    scope: dict[str, object] = {}
    for base in reversed(cls.__mro__):
        if base in _FIELDS:
            scope |= getattr(sys.modules.get(base.__module__), "__dict__", {})
    scope |= {"__set": object.__setattr__, "__made": _MADE_BY_FACTORY}
    for name, (_, how) in _FIELDS[cls].items():
        parameter = value = name
        if "default" in how:
            scope[f"__{name}"] = how["default"]
            parameter, value = f"{name}=__{name}", name if how["init"] else f"__{name}"
        elif "default_factory" in how:
            scope[f"__{name}"] = how["default_factory"]
            parameter = f"{name}=__made"
            value = f"__{name}() if {name} is __made else {name}" if how["init"] else f"__{name}()"
        if how["init"]:
            (by_name if how["kw_only"] else by_position).append(parameter)
        body.append(f"__set(self,{name!r},{value})" if frozen else f"self.{name}={value}")
    if hasattr(cls, "__post_init__"):
        body.append("self.__post_init__()")
    method = _method(cls, "__init__", by_position + (by_name if by_name[1:] else []), body, **scope)
    method.__annotations__ = {name: kind for name, (kind, how) in _FIELDS[cls].items() if how["init"]}
    return method


def _freeze(cls: Any, slots: bool) -> None:
    def guarded(verb: str, change: Callable[..., None]) -> Callable[..., None]:
        def refuse(self: object, name: str, *value: object) -> None:
            if type(self) is cls or name in _FIELDS[cls]:
                from dataclasses import FrozenInstanceError

                raise FrozenInstanceError(f"cannot {verb} field {name!r}")
            change(self, name, *value)

        return refuse

    def restore(self: object, values: list[object]) -> None:
        for name, value in zip(_FIELDS[cls], values, strict=True):
            object.__setattr__(self, name, value)

    cls.__setattr__ = guarded("assign to", object.__setattr__)
    cls.__delattr__ = guarded("delete", object.__delattr__)
    if slots:
        cls.__getstate__ = lambda self: [getattr(self, name) for name in _FIELDS[cls]]
        cls.__setstate__ = restore


def _standard_twin(cls: type, **options: Any) -> type:
    import dataclasses

    fields = [(name, kind, dataclasses.field(**how)) for name, (kind, how) in _FIELDS[cls].items()]
    return dataclasses.make_dataclass(cls.__name__, fields, **options)


@cache
def _arguments_of(cls: Any) -> list[str]:
    defined = next(base for base in cls.__mro__ if "__dataclass_fields__" in vars(base))
    if defined in _FIELDS:
        return [name for name, (_, how) in _FIELDS[defined].items() if how["init"]]
    return [name for name, one in cls.__dataclass_fields__.items() if one.init]


def _replace(instance: Any, /, **changes: object) -> Any:
    cls = instance.__class__
    return cls(**{name: getattr(instance, name) for name in _arguments_of(cls)} | changes)


class _Tuple(tuple[Any, ...]):
    """The methods of a named tuple that are the same for all."""

    __slots__ = ()
    if TYPE_CHECKING:  # Else `typing.get_type_hints` would give it as a field.
        _fields: tuple[str, ...]

    @classmethod
    def _make(cls, values: Iterable[object]) -> Self:
        made = tuple.__new__(cls, values)
        if len(made) != len(cls._fields):
            raise TypeError(f"Expected {len(cls._fields)} arguments, got {len(made)}")
        return made

    def _replace(self, /, **changes: object) -> Self:
        made = tuple.__new__(type(self), map(changes.pop, self._fields, self))
        if changes:
            kind = TypeError if sys.version_info >= (3, 13) else ValueError
            raise kind(f"Got unexpected field names: {list(changes)!r}")
        return made

    __replace__ = _replace

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self, strict=True))

    def __getnewargs__(self) -> tuple[Any, ...]:
        return tuple(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self._asdict().items())})"


class _TupleMaker(type):
    def __new__(mcs, name: str, bases: tuple[type, ...], members: dict[str, Any]) -> Any:
        cls: Any = type(name, (_Tuple,), members | {"__slots__": ()})
        cls._fields = cls.__match_args__ = names = tuple(cls.__annotations__)  # type: ignore[misc]
        cls._field_defaults = {one: members[one] for one in names if one in members}
        for index, one in enumerate(names):
            setattr(cls, one, getattr(_Positions, f"at{index}"))
        _Deferred(cls, "__new__", partial(_constructor, cls))
        return cls


def _constructor(cls: Any) -> object:
    code = _packing_code(len(cls._fields)).replace(
        co_varnames=("_cls", *cls._fields), co_qualname=f"{cls.__qualname__}.__new__"
    )
    # A type checker sees to it that the fields with defaults come last.
    method = FunctionType(code, {"_new": tuple.__new__}, argdefs=tuple(cls._field_defaults.values()) or None)
    method.__annotations__ = cls.__annotations__
    return staticmethod(method)


@cache
def _packing_code(count: int) -> Any:
    """That of a constructor with so many fields. Renaming its arguments is quicker than compiling another."""
    names = "".join(f"_{index}," for index in range(count))
    return _method(_Tuple, "__new__", ["_cls", names], [f"return _new(_cls,({names}))"]).__code__


if TYPE_CHECKING:
    from dataclasses import dataclass, field, replace
    from typing import NamedTuple
else:
    dataclass, field, replace = _dataclass, _Field, _replace
    NamedTuple = type.__new__(_TupleMaker, "NamedTuple", (), {})
