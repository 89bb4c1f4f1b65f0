OPENQASM 3.0;
include "stdgates.inc";
qubit[3] q;
ry(0.3) q[0];
cx q[0], q[1];
rx(0.7) q[1];
cp(0.4) q[1], q[2];
h q[2];
ccx q[0], q[1], q[2];
