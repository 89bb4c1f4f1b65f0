"""Classical values and control flow, compiled to conditions on bits. Start with `values`."""
