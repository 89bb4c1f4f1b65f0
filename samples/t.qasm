OPENQASM 3.0;
include "stdgates.inc";
qubit q;
t q;
