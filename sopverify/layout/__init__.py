"""Proposes layouts, which the methods then check. Start with `search`."""
