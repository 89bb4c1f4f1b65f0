"""What each gate means: a product of *turns*. The turn (P, θ) is exp(iθ·(1 − P)/2), for a Pauli product P.

So it multiplies by e^{iθ} where P is −1, and is the rotation about P by θ but for a global phase.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from sopverify.circuit.angle import PHASE_ROUNDING, PI, Angle
from sopverify.proof.fields import Rejected, require

if TYPE_CHECKING:
    from sopverify.proof.matrices import Unitary

QUARTER = PI / 2
EIGHTHS = tuple(Angle.of_pi(count, 4) for count in range(8))

_MAX_EXPANDED_CONTROLS = 8
_MAX_KEPT_WIRES = 4


class Turn(NamedTuple):
    """Operand k has X if bit k of `x` is set, Z if that of `z` is, and Y if both are.

    With no letter at all P is −1, so that the turn is the global phase e^{iθ}.
    """

    x: int
    z: int
    angle: Angle


def members(mask: int) -> list[int]:
    """The positions of the bits that are set."""
    found = []
    while mask:
        found.append(mask.bit_length() - 1)
        mask ^= 1 << found[-1]
    return found


def nearest(angle: Angle, parts: int) -> tuple[int, float]:
    """The multiple of 2π/`parts` that is nearest to an angle, and a bound on the gap in radians.

    `parts` divides 8. The product and the difference below are off by less than PHASE_ROUNDING together.
    """
    if (eighths := angle.eighths()) is not None and eighths * parts % 8 == 0:
        return eighths * parts // 8, 0.0
    if angle.atoms and angle.parameters:
        return 0, math.inf
    radians, unit = angle.phase(), math.tau / parts
    count = round(radians / unit)
    return count % parts, abs(radians - count * unit) + 2 * PHASE_ROUNDING


def controlled(turn: Turn, values: dict[int, int]) -> list[Turn]:
    """A turn that acts only where some other operands have these values, but for a global phase.

    It is exp(iθ·Π), where the projector Π is the product of (1 − P)/2 and of (1 ± Z)/2 for each control.
    Multiplied out, Π is a sum of ±Q/2^k over commuting products Q, and exp(±iθQ/2^k) is a turn about Q.
    """
    signs = {(0, 0): 1, (turn.x, turn.z): -1} if turn.x | turn.z else {(0, 0): 1}
    for operand, value in values.items():
        signs |= {(x, z | 1 << operand): -sign if value else sign for (x, z), sign in signs.items()}
    share = turn.angle * 2 / len(signs)
    return [Turn(x, z, share * -sign) for (x, z), sign in signs.items() if x | z]


def _turn(letters: str, angle: Angle) -> list[Turn]:
    x, z = (sum(1 << k for k, letter in enumerate(letters) if letter in kind) for kind in ("xy", "yz"))
    return [Turn(x, z, angle)]


def _rotation(letters: str, angle: Angle) -> list[Turn]:
    """exp(−iθP/2)."""
    return [*_turn(letters, angle), Turn(0, 0, angle / -2)]


def _u(theta: Angle, phi: Angle, lam: Angle) -> list[Turn]:
    return _turn("z", lam) + _rotation("y", theta) + _turn("z", phi)


def _exchange(xx: Angle, yy: Angle) -> list[Turn]:
    return _rotation("xx", xx) + _rotation("yy", yy)


def _within(letters: str, angle: Angle, core: list[Turn]) -> list[Turn]:
    return _turn(letters, angle) + core + _turn(letters, -angle)


def _when(controls: str, letters: str, angle: Angle) -> list[Turn]:
    """No global phase is lost: both sides are 1 where every control is 0 and P is 1."""
    return controlled(_turn(letters, angle)[0], dict.fromkeys(map(int, controls), 1))


def _about(letters: str) -> tuple[int, int, Callable[..., list[Turn]]]:
    return len(letters), 1, lambda theta: _rotation(letters, theta)


def _fixed(width: int, turns: list[Turn]) -> tuple[int, int, Callable[..., list[Turn]]]:
    return width, 0, lambda: turns


TABLE: dict[str, tuple[int, int, Callable[..., list[Turn]]]] = {
    "gphase": (0, 1, lambda theta: _turn("", theta)),
    "id": _fixed(1, []),
    "h": _fixed(1, _turn("z", PI) + _rotation("y", QUARTER)),
    **{letter: _fixed(1, _turn(letter, PI)) for letter in "xyz"},
    "s": _fixed(1, _turn("z", QUARTER)),
    "sdg": _fixed(1, _turn("z", -QUARTER)),
    "t": _fixed(1, _turn("z", PI / 4)),
    "tdg": _fixed(1, _turn("z", -PI / 4)),
    "sx": _fixed(1, _turn("x", QUARTER)),
    "sxdg": _fixed(1, _turn("x", -QUARTER)),
    "p": (1, 1, lambda theta: _turn("z", theta)),
    **{f"r{first}{second}": _about(first + second) for first, second in product("xyz", ["", *"xyz"])},
    "r": (1, 2, lambda theta, phi: _within("z", -phi, _rotation("x", theta))),
    "u": (1, 3, _u),
    "u2": (1, 2, lambda phi, lam: _u(QUARTER, phi, lam)),
    "phased_u": (1, 4, lambda theta, phi, lam, gamma: _u(theta, phi, lam) + _turn("", gamma)),
    "swap": _fixed(2, _exchange(QUARTER, QUARTER) + _turn("zz", QUARTER)),
    "iswap": _fixed(2, _exchange(-QUARTER, -QUARTER)),
    "dcx": _fixed(2, _when("0", "ix", PI) + _when("1", "x", PI)),
    "ecr": _fixed(2, _rotation("zx", QUARTER) + _turn("x", PI)),
    "xx_plus_yy": (2, 2, lambda theta, beta: _within("z", beta, _exchange(theta / 2, theta / 2))),
    "xx_minus_yy": (2, 2, lambda theta, beta: _within("iz", -beta, _exchange(theta / 2, theta / -2))),
    "rccx": _fixed(3, _when("0", "iiz", PI) + _when("01", "iix", PI) + _when("0", "iz", QUARTER)),
    "rc3x": _fixed(
        4,
        _when("01", "iiiz", PI)
        + _when("012", "iiix", PI)
        + _when("0", "iz", QUARTER)
        + _when("01", "iiz", QUARTER),
    ),
}
"""For each name: its number of operands, its number of angles, and its turns in the order of time."""


def named(gate: Named | Unitary) -> Named:
    if not isinstance(gate, Named):
        raise Rejected("a matrix cannot be written as turns")
    return gate


class Named:
    """A gate of the table. Its operands follow its controls, and it acts where those have their values."""

    def __init__(self, name: str, angles: tuple[Angle, ...] = (), controls: tuple[int, ...] = ()) -> None:
        require(name in TABLE and TABLE[name][1] == len(angles), f"there is no such gate as {name[:20]!r}")
        self.name, self.angles, self.controls = name, angles, controls
        self.width = len(controls) + TABLE[name][0]

    @cached_property
    def turns(self) -> list[Turn]:
        """Those of the gate without its controls."""
        return TABLE[self.name][2](*self.angles)

    @cached_property
    def all_turns(self) -> list[Turn]:
        """Those of the gate with its controls, but for a global phase."""
        count, values = len(self.controls), dict(enumerate(self.controls))
        require(count <= _MAX_EXPANDED_CONTROLS, "a gate has too many controls to be written as rotations")
        shifted = (Turn(x << count, z << count, angle) for x, z, angle in self.turns)
        return [part for turn in shifted for part in controlled(turn, values)]

    @property
    def unitary(self) -> Unitary:
        """A wide one is not kept: a few bytes of a proof would hold on to megabytes."""
        return self._kept_unitary if self.width <= _MAX_KEPT_WIRES else self._new_unitary()

    @cached_property
    def _kept_unitary(self) -> Unitary:
        return self._new_unitary()

    def _new_unitary(self) -> Unitary:
        from sopverify.proof.matrices import of_turns

        require(not any(angle.atoms and angle.parameters for angle in self.angles), "an angle is free")
        return of_turns(self.turns, self.controls, self.width)
