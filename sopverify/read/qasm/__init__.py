"""OpenQASM 2 and 3: text is parsed to `nodes`, which are then run. Start with `interpreter`."""
