"""The deferred `dataclass` and `NamedTuple`, against the standard ones."""

import copy
import dataclasses
import inspect
import itertools
import pickle
import typing

import pytest

import sopverify
from sopverify import structs
from sopverify.circuit import logic
from sopverify.circuit.model import Operation

OPTIONS = ("eq", "frozen", "kw_only", "repr", "slots")


def outcome(action, *arguments):
    try:
        return action(*arguments)
    except (TypeError, ValueError, AttributeError) as error:
        return type(error)


def derived_class(library, options):
    @library.dataclass(**options)
    class Base:
        first: int
        second: int = 2

    @library.dataclass(**options)
    class Derived(Base):
        made: tuple = library.field(default_factory=tuple)
        hidden: int = library.field(default=4, repr=False)
        worked_out: int = library.field(default=0, init=False)

        def __post_init__(self):
            object.__setattr__(self, "worked_out", self.first + self.second)

    return Derived


USES_OF_DATACLASS = [
    lambda cls, _: cls(),
    lambda cls, _: cls(first=1, worked_out=1),
    lambda cls, _: dataclasses.astuple(cls(1, 5, (3,))),
    lambda cls, _: dataclasses.asdict(cls(first=1, hidden=7)),
    lambda cls, _: repr(cls(first=1)).partition("(")[2],
    lambda cls, _: (cls(first=1) == cls(first=1), cls(first=1) == cls(first=2), cls(first=1) == 1),
    lambda cls, _: len({cls(first=1), cls(first=1), cls(first=2)}),
    lambda cls, _: setattr(cls(first=1), "second", 3),
    lambda cls, _: delattr(cls(first=1), "second"),
    lambda cls, _: (hasattr(cls(first=1), "__dict__"), cls.__match_args__),
    lambda cls, _: dataclasses.astuple(copy.deepcopy(cls(first=1))),
    lambda cls, _: dataclasses.astuple(dataclasses.replace(cls(first=1), second=5)),
    lambda cls, library: dataclasses.astuple(library.replace(cls(first=1, hidden=9), second=5)),
    lambda cls, library: library.replace(cls(first=1), third=5),
    lambda cls, _: [(f.name, f.type, f.default, f.init, f.kw_only) for f in dataclasses.fields(cls)],
    lambda cls, _: [(p.name, p.kind) for p in inspect.signature(cls).parameters.values()],
]


@pytest.mark.parametrize("values", list(itertools.product((False, True), repeat=len(OPTIONS))))
def test_a_dataclass_behaves_as_the_standard_one(values):
    options = dict(zip(OPTIONS, values, strict=True))
    ours, standard = derived_class(structs, options), derived_class(dataclasses, options)
    for use in USES_OF_DATACLASS:
        assert outcome(use, ours, structs) == outcome(use, standard, dataclasses), inspect.getsource(use)


def tuple_class(library):
    class Pair(library.NamedTuple):
        first: int
        second: int = 2

        @property
        def total(self):
            return self.first + self.second

    return Pair


@pytest.mark.parametrize(
    "use",
    [
        lambda cls: cls(),
        lambda cls: cls(1, 2, 3),
        lambda cls: (cls(1), cls(second=3, first=4).total, hash(cls(1)), repr(cls(1)), cls(1)._asdict()),
        lambda cls: (cls._fields, cls._field_defaults, cls.__match_args__, str(inspect.signature(cls))),
        lambda cls: (cls(1)._replace(second=5).total, cls._make([3, 4]).total, copy.deepcopy(cls(1)).total),
        lambda cls: cls(1)._replace(third=5),
        typing.get_type_hints,
        lambda cls: cls._make([1]),
        lambda cls: setattr(cls(1), "first", 2),
        lambda cls: setattr(cls(1), "third", 2),
        lambda cls: type("Heir", (cls,), {})(1).total,
    ],
)
def test_a_named_tuple_behaves_as_the_standard_one(use):
    assert outcome(use, tuple_class(structs)) == outcome(use, tuple_class(typing))


def test_frozen_slots_and_tuples_survive_pickling():
    loaded = pickle.loads(pickle.dumps(Operation("x", (1,), condition=logic.bit(3))))
    assert (type(loaded), loaded.qubits, loaded.condition.bit) == (Operation, (1,), 3)


def test_the_annotations_of_a_constructor_can_be_resolved():
    circuit = type(sopverify.load("OPENQASM 3; qubit q; h q;"))
    assert typing.get_type_hints(circuit.__init__) == typing.get_type_hints(circuit)


def test_a_standard_dataclass_can_extend_a_public_one():
    @dataclasses.dataclass(kw_only=True)
    class Labelled(sopverify.Result):
        label: str

    result = Labelled(verdict=sopverify.Verdict.UNKNOWN, reason="", tolerance=0.1, label="mine")
    assert structs.replace(result, lower=0.5).label == "mine"
    assert dataclasses.is_dataclass(sopverify.Term)
