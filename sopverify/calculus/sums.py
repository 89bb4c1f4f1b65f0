"""The data of a sum over paths, and the operations that make a dagger-compact category with discards."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain, count
from types import MappingProxyType
from typing import Any, Self, TypeVar

from sopverify.calculus.polynomial import (
    FALSE,
    Boolean,
    Monomial,
    Phase,
    is_linear,
    renamed,
    variable,
    variables_of,
)
from sopverify.calculus.scalar import Scalar
from sopverify.circuit.angle import PI, ZERO, Angle
from sopverify.structs import dataclass, field, replace


@dataclass(frozen=True, repr=False, kw_only=True)
class Sum:
    """`scalar` · Σ e^{i·phase} |ket⟩ !discards ⟨bra|, summed over the values 0 and 1 of each variable."""

    ket: tuple[Boolean, ...] = ()
    bra: tuple[Boolean, ...] = ()
    phase: Phase = field(default_factory=dict)
    """Kept wrapped into [0, 2π), without zeros. The coefficient of () is the global phase."""
    discards: frozenset[Boolean] = frozenset()
    scalar: Scalar = field(default_factory=Scalar)
    """Its sign moves to the global phase."""
    variables: frozenset[int] = frozenset()
    """The constructor adds every variable that occurs, so pass only those that may not."""

    def __post_init__(self) -> None:
        phase, scalar = dict(self.phase), self.scalar
        if scalar.rational < 0:
            phase[()] = phase.get((), ZERO) + PI
            scalar = replace(scalar, rational=-scalar.rational)
        monomials = set(phase).union(*self.ket, *self.bra, *self.discards)
        if any(len(monomial) > 1 and list(monomial) != sorted(set(monomial)) for monomial in monomials):
            raise ValueError("a monomial must list distinct variables in rising order")
        fields = {
            "ket": tuple(self.ket),
            "bra": tuple(self.bra),
            "phase": MappingProxyType(_wrapped(phase)),
            "discards": frozenset(self.discards),
            "scalar": scalar,
            "variables": frozenset(variables_of(monomials).union(self.variables)),
        }
        self.__dict__.update(fields)

    @classmethod
    def of(cls, other: Sum) -> Self:
        """The same sum as an instance of this class."""
        copy = object.__new__(cls)
        copy.__dict__.update(other.__dict__)
        return copy

    @classmethod
    def identity(cls, width: int = 1) -> Self:
        return cls(ket=_wires(width), bra=_wires(width))

    @classmethod
    def swap(cls, first: int = 1, second: int = 1) -> Self:
        """Exchanges the `first` qubits with the `second` qubits after them."""
        wires = _wires(first + second)
        return cls(ket=wires[first:] + wires[:first], bra=wires)

    @classmethod
    def cup(cls, width: int = 1) -> Self:
        """Σ |y, y⟩, the paper's η."""
        return cls(ket=_wires(width) * 2)

    @classmethod
    def cap(cls, width: int = 1) -> Self:
        """Σ ⟨y, y|, the paper's ε."""
        return cls(bra=_wires(width) * 2)

    @classmethod
    def discard(cls, width: int = 1) -> Self:
        """The trace over `width` qubits."""
        return cls(bra=_wires(width), discards=frozenset(_wires(width)))

    @classmethod
    def graph_state(cls, vertex_count: int, edges: Iterable[tuple[int, int]]) -> Self:
        """The normalised state that a CZ for each edge makes from |+...+⟩. Vertices count from 0."""
        pairs: dict[Monomial, Angle] = {(min(edge), max(edge)): PI for edge in edges}
        for low, high in pairs:
            if not 0 <= low < high < vertex_count:
                raise ValueError(f"({low}, {high}) does not join two of the {vertex_count} vertices")
        return cls(ket=_wires(vertex_count), phase=pairs, scalar=Scalar(-vertex_count))

    @property
    def input_count(self) -> int:
        return len(self.bra)

    @property
    def output_count(self) -> int:
        return len(self.ket)

    @property
    def is_pure(self) -> bool:
        """Whether nothing is discarded."""
        return not self.discards

    @property
    def is_clifford(self) -> bool:
        """Whether it is written in the Clifford fragment, whatever its scalar and global phase."""
        return all(map(is_linear, chain(self.ket, self.bra, self.discards))) and all(
            angle.eighths() in (2, 4, 6) if len(monomial) == 1 else len(monomial) == 2 and angle == PI
            for monomial, angle in self.phase.items()
            if monomial
        )

    @property
    def parameters(self) -> frozenset[str]:
        """The names of the free parameters."""
        angles = chain(self.phase.values(), self.scalar.factors)
        return frozenset().union(*(angle.parameters for angle in angles if angle.atoms))

    def __matmul__(self, first: Self) -> Self:
        """The composition in which `first` acts first. It is not reduced."""
        if not isinstance(first, Sum):
            return NotImplemented
        if len(self.bra) != len(first.ket):
            raise ValueError(f"cannot feed {len(first.ket)} outputs to {len(self.bra)} inputs")
        both = first.tensor(self)
        inputs, outputs = len(first.bra), len(first.ket)
        joints = zip(both.ket[:outputs], both.bra[inputs:], strict=True)
        ends = replace(both, ket=both.ket[outputs:], bra=both.bra[:inputs])
        return constrained(ends, [leaving ^ entering for leaving, entering in joints])

    def tensor(self, other: Sum) -> Self:
        """The two side by side, with this term's qubits first."""
        other = relabelled(other, dict(zip(sorted(other.variables), count(_first_unused(self)))))
        global_phase = self.phase.get((), ZERO) + other.phase.get((), ZERO)
        return type(self)(
            ket=self.ket + other.ket,
            bra=self.bra + other.bra,
            phase={**self.phase, **other.phase, (): global_phase},
            discards=self.discards | other.discards,
            scalar=self.scalar * other.scalar,
            variables=self.variables | other.variables,
        )

    def transpose(self) -> Self:
        return replace(self, ket=self.bra, bra=self.ket)

    def conjugate(self) -> Self:
        negated = {monomial: angle if angle is PI else -angle for monomial, angle in self.phase.items()}
        return replace(self, phase=negated)

    def dagger(self) -> Self:
        """The adjoint; for a term with discards, the adjoint of its map on density matrices."""
        return self.conjugate().transpose()

    def __hash__(self) -> int:
        return hash((self.ket, self.bra, self.discards, self.scalar, frozenset(self.phase)))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "phase": dict(self.phase)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, phase=MappingProxyType(_wrapped(state["phase"])))


AnySum = TypeVar("AnySum", bound=Sum)


def relabelled(term: AnySum, names: Mapping[int, int]) -> AnySum:
    """The term with a new, distinct name for each variable."""
    if all(old == new for old, new in names.items()):
        return term
    entries = set(chain(term.ket, term.bra, term.discards))
    monomials = {monomial: renamed(monomial, names) for monomial in FALSE.union(*entries)}
    images = {entry: frozenset(map(monomials.__getitem__, entry)) for entry in entries}
    return type(term)(
        ket=tuple(images[entry] for entry in term.ket),
        bra=tuple(images[entry] for entry in term.bra),
        phase={renamed(monomial, names): angle for monomial, angle in term.phase.items()},
        discards=frozenset(images[entry] for entry in term.discards),
        scalar=term.scalar,
        variables=frozenset(names[index] for index in term.variables),
    )


def constrained(term: AnySum, polynomials: list[Boolean]) -> AnySum:
    """The term on just the paths where each polynomial Q is 0, which ½ Σ_y e^{πi·y·Q} selects."""
    fresh = range(_first_unused(term), _first_unused(term) + len(polynomials))
    phase = dict(term.phase)
    for index, polynomial in zip(fresh, polynomials, strict=True):
        phase.update(((*monomial, index), PI) for monomial in polynomial)
    scalar = term.scalar * Scalar(-2 * len(polynomials))
    return replace(term, phase=phase, scalar=scalar, variables=term.variables.union(fresh))


def _first_unused(term: Sum) -> int:
    return max(term.variables, default=-1) + 1


def _wires(width: int) -> tuple[Boolean, ...]:
    if width < 0:
        raise ValueError(f"a number of qubits cannot be {width}")
    return tuple(map(variable, range(width)))


def _wrapped(phase: Phase) -> dict[Monomial, Angle]:
    """Most coefficients are π. They all become the one object PI, which is quick to recognise."""
    kept = {}
    for monomial, angle in phase.items():
        if angle is PI:
            kept[monomial] = PI
        elif wrapped := angle.wrapped():
            kept[monomial] = PI if wrapped == PI else wrapped
    return kept
