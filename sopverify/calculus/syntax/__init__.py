"""The parts of the `.sop` parser. Start with `expressions`."""
