"""Cuts a miscompiled circuit down to a small one that is still proved miscompiled. Start with `search`.

No cut has to keep the circuit's meaning, since every candidate is compiled and judged afresh.
"""
