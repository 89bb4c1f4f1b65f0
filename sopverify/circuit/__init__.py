"""Circuits as data: exact angles, conditions on bits, operations and gates. Start with `model`."""
