"""What the library, a batch and the command line all call. Start with `compare`."""
