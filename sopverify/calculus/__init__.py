"""The paper's terms and their rewriting. Start with `sums`, then `rules` and `strategy`.

docs/paper.md maps each definition and theorem to these modules.
"""
