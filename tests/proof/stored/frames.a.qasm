OPENQASM 3.0;
include "stdgates.inc";
input float v;
qubit[2] q;
ry(0.3) q[0];
crz(2*v) q[0], q[1];
rx(0.7) q[1];
