"""For a compiler's tests: an assertion, a callback that finds the Qiskit pass at fault, a shrinker."""

from sopverify.api.assertion import assert_equivalent
from sopverify.api.passes import BrokenPass, PassChecker
from sopverify.shrink.of_object import shrink

__all__ = ["BrokenPass", "PassChecker", "assert_equivalent", "shrink"]
