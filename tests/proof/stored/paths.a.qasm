OPENQASM 3.0;
include "stdgates.inc";
qubit[4] q;
t q[0];
s q[1];
