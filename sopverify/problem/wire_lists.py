"""WIRES, as options take it: `REG`, `REG[i]`, `REG[i:j]` or `$n`, with `a:` or `b:` to pick one file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Literal

from sopverify.circuit.model import Circuit, Register
from sopverify.errors import InputError
from sopverify.structs import NamedTuple

Kind = Literal["qubit", "classical"]

_PART = r"(.+)\[\s*(-?[0-9]{1,9})\s*(?::\s*(-?[0-9]{1,9})\s*)?\]"
_PHYSICAL = r"\$([0-9]{1,9})"
_PREFIXES = ("a:", "b:")
_FORMS = "WIRES is REG, REG[i], REG[i:j] or $n."
_MAX_QUOTED = 4


class Found(NamedTuple):
    """What one file has of a list. That may be just the start of it, or nothing."""

    wires: range = range(0)
    length: int | None = None
    """Of the whole list; None where it means nothing in this file."""


def without_side(text: str) -> str:
    return text[2:] if text.startswith(_PREFIXES) else text


def find_wires(text: str, option: str, kind: Kind, a: Circuit, b: Circuit) -> tuple[Found, Found]:
    """Raises InputError unless some file has all of the list."""
    circuits = (a, b)
    is_name = any(register.name == text for circuit in circuits for register in _registers(circuit, kind))
    body = text if is_name else without_side(text)
    sides = [0, 1] if body == text else [_PREFIXES.index(text[:2])]
    if kind == "qubit" and re.fullmatch(_PHYSICAL, body):
        # Beside a file that writes `$n`, the position n of a file with registers is another qubit.
        sides = [side for side in sides if not circuits[side].qubit_registers] or sides
    first, second = (_find(body, kind, c) if side in sides else Found() for side, c in enumerate(circuits))
    if not any(len(found.wires) == found.length for found in (first, second)):
        raise _refusal(f"{option} {text}", body, kind, [circuits[side] for side in sides])
    return first, second


def _registers(circuit: Circuit, kind: Kind) -> list[Register]:
    return circuit.qubit_registers if kind == "qubit" else circuit.bit_registers


def _find(body: str, kind: Kind, circuit: Circuit) -> Found:
    registers = {register.name: register for register in _registers(circuit, kind)}
    if body in registers:
        return Found(registers[body].indices, registers[body].size)
    if kind == "qubit" and (physical := re.fullmatch(_PHYSICAL, body)):
        position = int(physical[1])
        return Found(range(circuit.qubit_count)[position : position + 1], 1)
    part = re.fullmatch(_PART, body)
    if not part or part[1] not in registers:
        return Found()
    register = registers[part[1]]
    first, last = (int(index) for index in (part[2], part[3] or part[2]))
    first, last = (index + register.size if index < 0 else index for index in (first, last))
    return Found(register.indices[first : last + 1], last + 1 - first) if 0 <= first <= last else Found()


def _refusal(given: str, body: str, kind: Kind, circuits: Sequence[Circuit]) -> InputError:
    files = " or ".join(dict.fromkeys(circuit.name for circuit in circuits))
    registers = [register for circuit in circuits for register in _registers(circuit, kind)]
    part = re.fullmatch(_PART, body)
    if sizes := [register.size for register in registers if part and register.name == part[1]]:
        return InputError(
            f"{given}: there is no such part of that register in {files}",
            f"Its indices run from 0 to {max(sizes) - 1}. REG[i:j] runs upwards, and includes j.",
        )
    if kind == "qubit" and re.fullmatch(_PHYSICAL, body):
        count = max(circuit.qubit_count for circuit in circuits)
        return InputError(f"{given}: there is no such qubit in {files}", f"The last one is ${count - 1}.")
    known = list(dict.fromkeys(register.name for register in registers))
    remedy = f"Name one of: {', '.join(known[:20])}. {_FORMS}" if known else "Drop the option."
    if kind == "qubit" and not all(circuit.qubit_registers for circuit in circuits):
        remedy = f"{remedy if known else _FORMS} In a shell, put '$n' in single quotes."
    return InputError(f"{given}: there is no {kind} register of that name in {files}", remedy)


def qubit_lists(circuit: Circuit, qubits: Iterable[int]) -> list[str]:
    """The first few of the WIRES that name these qubits."""
    wanted = set(qubits)
    lists = [f"${qubit}" for qubit in sorted(wanted) if not circuit.qubit_registers]
    for register in circuit.qubit_registers:
        for is_wanted, group in groupby(register.indices, wanted.__contains__):
            run = [qubit - register.start for qubit in group]
            if is_wanted:
                part = f"[{run[0]}:{run[-1]}]" if run[1:] else f"[{run[0]}]"
                lists.append(register.name + ("" if len(run) == register.size else part))
    return lists[:_MAX_QUOTED] + ["..."] * (len(lists) > _MAX_QUOTED)


def quoted_option(option: str, side: int, lists: Iterable[str]) -> str:
    """The option for each of the lists in one file, as a shell takes it."""
    return " ".join(text if text == "..." else f"{option} '{_PREFIXES[side]}{text}'" for text in lists)
