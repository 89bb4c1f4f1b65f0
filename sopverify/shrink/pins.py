"""The wires that must stay declared, so that the user's options mean the same for every candidate."""

from __future__ import annotations

import re
from collections.abc import Callable

from sopverify.circuit.model import Circuit, Layout
from sopverify.problem.options import WIRE_LISTS, Options
from sopverify.problem.wire_lists import Kind, without_side
from sopverify.shrink.sketch import Wire

_OF_BITS = ("ignore_bits", "postselect")


def pins(circuit: Circuit, options: Options) -> Callable[[Wire], bool]:
    kinds: set[Kind] = {"qubit"} if circuit.layout or isinstance(options.layout, Layout) else set()
    last_kept: dict[str, int] = {}
    for option in WIRE_LISTS:
        kind: Kind = "classical" if option in _OF_BITS else "qubit"
        sizes = {
            r.name: r.size for r in (circuit.bit_registers if option in _OF_BITS else circuit.qubit_registers)
        }
        for text in getattr(options, option):
            name, _, part = without_side(text.partition("=")[0].strip()).partition("[")
            is_own = name in sizes and not text.startswith("b:")
            if not is_own and (part or name.startswith("$")):
                # A place in the compiler's output may move with any wire of its input.
                kinds.add(kind)
            elif name in sizes:
                needs_all = "-" in part or (option == "postselect" and not part)
                last = sizes[name] if needs_all else max(map(int, re.findall(r"\d+", part)), default=0)
                last_kept[name] = max(last, last_kept.get(name, 0))
    return lambda wire: wire.kind in kinds or wire.position <= last_kept.get(wire.register, -1)
