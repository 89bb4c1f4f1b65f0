// Repeat until success: a rotation by an irrational angle, from Clifford gates and Toffoli gates alone.
OPENQASM 3.0;
include "stdgates.inc";
qubit data;
qubit[2] coins;
bit[2] failed = "11";
while (failed != 0) {
  reset coins;
  h coins;
  ccx coins[0], coins[1], data;
  s data;
  ccx coins[0], coins[1], data;
  h coins;
  failed = measure coins;
  // A round fails 3 times in 8, and then leaves a Z behind.
  if (failed != 0) z data;
}
