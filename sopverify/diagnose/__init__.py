"""Suspect lines, witnesses and hints, sought after the verdict. Nothing here proves a bound."""
