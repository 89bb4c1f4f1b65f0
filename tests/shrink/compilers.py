"""Compilers with planted slips, for OpenQASM with one statement on a line. As a script: SLIP INPUT OUTPUT."""

import os
import random
import re
import signal
import sys
import time

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


def cancels_t_across_h(text):
    """Takes `t; h; tdg` on a qubit for `h`, whatever stands between them on other qubits."""
    lines, latest = text.splitlines(), {}
    for number, line in enumerate(lines):
        for qubit in re.findall(r"\w+\[\d+\]|\$\d+", line):
            last = latest[qubit] = [*latest.get(qubit, [])[-2:], number]
            if [lines[k].partition(" ")[0] for k in last] == ["t", "h", "tdg"]:
                lines[last[0]] = lines[last[2]] = ""
    return "\n".join(lines) + "\n"


def random_circuit(seed, gates, qubits):
    """Clifford+T, with the slip's pattern planted among gates on other qubits."""
    draw, lines = random.Random(seed), []
    for _ in range(gates):
        name, (a, b) = draw.choice(["h", "t", "tdg", "s", "x", "cx", "cx"]), draw.sample(range(qubits), 2)
        lines.append(f"cx q[{a}], q[{b}];" if name == "cx" else f"{name} q[{a}];")
    at = draw.randrange(gates - 5)
    lines[at : at + 5] = ["t q[1];", "x q[0];", "h q[1];", "cx q[0], q[2];", "tdg q[1];"]
    return f"{HEADER}qreg q[{qubits}];\n" + "\n".join(lines) + "\n"


if __name__ == "__main__":
    slip, source, output = sys.argv[1:4]
    with open(source) as file:
        text = file.read()
    if slip == "needs-x" and "x q" not in text:
        sys.exit("no x")
    if slip == "hangs" and "x q" not in text:
        time.sleep(600)
    if slip == "interrupts" and text.count(";") < 12:
        os.kill(int(sys.argv[4]), signal.SIGINT)
        time.sleep(600)
    with open(output, "w") as file:
        file.write(
            text
            if slip == "none"
            else text.replace("S 1", "S_DAG 1")
            if slip == "stim"
            else cancels_t_across_h(text)
        )
