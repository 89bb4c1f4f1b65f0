// A T gate by injecting a magic state, with no correction: it works in the runs where m reads 0.
OPENQASM 3.0;
include "stdgates.inc";
qubit q;
qubit magic;
bit m;
h magic;
t magic;
cx q, magic;
m = measure magic;
