"""The layout that MQT writes in comments."""

from __future__ import annotations

import re

from sopverify.circuit.model import Layout
from sopverify.read.refusal import Refusal

_MQT_LINE = re.compile(r"^[ \t]*//[ \t]*([io])((?:[ \t]+[0-9]++)*+)[ \t]*$", re.MULTILINE)


def mqt_layout(preamble: str, qubit_count: int) -> Layout | None:
    """The layout in the `// i` and `// o` lines before the first statement, if there are any."""
    lists: dict[str, list[int]] = {}
    for kind, text in _MQT_LINE.findall(preamble):
        # The first digits of a longer number are enough to be out of range.
        wires = [int(wire.lstrip("0")[:20] or 0) for wire in text.split()]
        if lists.setdefault(kind, wires) != wires:
            raise Refusal(f"there are two different layout lines '// {kind}'", "Remove one.", f"// {kind}")
    if not any(lists.values()):
        return None
    for kind, wires in lists.items():
        if len(set(wires)) < len(wires) or any(wire >= qubit_count for wire in wires):
            raise Refusal(
                f"the layout line '// {kind}' repeats a wire, or names one that the circuit does not have",
                "MQT writes its layout in this comment. Correct it, or remove it.",
                f"// {kind}",
            )
    initial = lists.get("i") or list(range(qubit_count))
    # With no `o` line, MQT ends each logical qubit on the wire of its number, wherever it started.
    final = lists.get("o") or sorted(initial)
    if len(final) > len(initial):
        raise Refusal("the layout line '// o' is longer than '// i'", "Correct it, or remove it.", "// o")
    return Layout(tuple(initial), tuple(final + [-1] * (len(initial) - len(final))))
