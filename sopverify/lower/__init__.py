"""Lowers dilations to terms, in the packed form or in the calculus. Start with `channels`."""
