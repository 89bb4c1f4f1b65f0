"""ZH diagrams: to and from terms, as pictures, and in PyZX's JSON. Start with `diagram`."""
