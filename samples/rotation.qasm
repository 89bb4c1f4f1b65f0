// The gate that until_success.qasm makes.
OPENQASM 3.0;
include "stdgates.inc";
qubit data;
rz(arccos(3.0 / 5)) data;
