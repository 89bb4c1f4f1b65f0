"""Which gate a call means."""

from __future__ import annotations

from sopverify.read import dialects, vendors
from sopverify.read.builder import Builder
from sopverify.read.composites import BuiltIn
from sopverify.read.qasm.definitions import DefinedGate, Definition, Definitions
from sopverify.read.qasm.parser import KEYWORDS_OF_VERSION_3
from sopverify.read.refusal import Refusal, counted, suggestion

ANY = -1
"""In place of a number of angles or qubits."""


class GateNames:
    def __init__(self, definitions: Definitions, builder: Builder) -> None:
        self._definitions = definitions
        self._builder = builder

    def find(
        self, name: str, angles: int, qubits: int, caller: Definition | None
    ) -> DefinedGate | BuiltIn | None:
        """A body that stands before the caller wins over a built-in name, and that over a later body."""
        earlier, later = self._definitions.gates_around(name, caller)
        if earlier:
            return _fitting(earlier, angles, qubits)
        text = self._builder.circuit.source
        known = dialects.built_in(name, angles, qubits)
        if later and known and angles == ANY:
            return None
        if later and (known is None or not _fits(known, angles, qubits)):
            return _fitting(later, angles, qubits)
        if later and any(_fits(gate, angles, qubits) for gate in later):
            self._builder.warn(f"'{name}' is read as the built-in gate here, since its body comes later")
        elif name in dialects.IN_TURNS and not dialects.is_from(vendors.BRAKET, text):
            vendor = dialects.IN_TURNS[name]
            self._builder.warn(
                f"with no body, the angles of {', '.join(vendors.VENDORS[vendor].in_turns)} are read in "
                f"radians, as Braket means them, but {vendor} counts in turns; define the gates to settle it"
            )
        return known or dialects.built_in(dialects.intended(name, text), angles, qubits)

    def checked(
        self, name: str, angles: int, operands: int, controls: int, caller: Definition | None
    ) -> DefinedGate | BuiltIn:
        """The gate, if it fits a call with so many angles, and so many operands, some of them controls."""
        qubits = operands - controls
        gate = self.find(name, angles, qubits, caller)
        subroutine = self._definitions.subroutines.get(name)
        could_be_subroutine = subroutine and len(subroutine.node.parameters) == angles + qubits
        if gate is None or (could_be_subroutine and isinstance(gate, BuiltIn)):
            raise self._unknown(name, angles, qubits)
        if angles != gate.angle_count:
            wanted = counted(gate.angle_count, "angle")
            raise Refusal(f"'{name}' takes {wanted}, not {angles}", "Check the call.", name)
        is_global_phase = name == "gphase" and isinstance(gate, BuiltIn) and qubits >= 0
        if qubits != gate.qubit_count and not is_global_phase:
            wanted = counted(gate.qubit_count + controls, "qubit")
            remedy = "Check the operands, and the commas between them."
            raise Refusal(f"'{name}' acts on {wanted} here, not {operands}", remedy, name)
        return gate

    def _unknown(self, name: str, angles: int, qubits: int) -> Refusal:
        if name in KEYWORDS_OF_VERSION_3:
            return Refusal(f"'{name}' is not part of OpenQASM 2", "Use the header 'OPENQASM 3.0;'.", name)
        if name in self._definitions.subroutines:
            return Refusal(f"'{name}' is a subroutine, not a gate", f"Call it as {name}(a, b);", name)
        if name in dialects.REFUSED:
            return Refusal(*dialects.REFUSED[name], name)
        advice = "A gate must be defined with 'gate' before it is used."
        alike = [known for known in self._names_for(angles, qubits) if known != name]
        return Refusal(f"unknown gate '{name}'", suggestion(name, alike[::-1], advice), name)

    def _names_for(self, angles: int, qubits: int) -> list[str]:
        """The names that would fit a call, the most standard first."""
        defined, names = self._definitions.gates, []
        for name in (*dialects.NAMES, *defined):
            meanings: list[DefinedGate | BuiltIn | None] = [*defined.get(name, [])]
            meanings = meanings or [dialects.built_in(name, angles, qubits)]
            if any(gate and _fits(gate, angles, qubits) for gate in meanings):
                names.append(name)
        if not qubits:
            subroutines = self._definitions.subroutines.items()
            names += [name for name, subroutine in subroutines if len(subroutine.node.parameters) == angles]
        return names + (["measure", "reset"] if (angles, qubits) == (0, 1) else [])


def _fits(gate: DefinedGate | BuiltIn, angles: int, qubits: int) -> bool:
    return angles in (ANY, gate.angle_count) and qubits in (ANY, gate.qubit_count)


def _fitting(gates: list[DefinedGate], angles: int, qubits: int) -> DefinedGate:
    return next((gate for gate in gates if _fits(gate, angles, qubits)), gates[0])
