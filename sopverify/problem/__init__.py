"""Turns two circuits and the options into one question about two channels. Start with `problem`."""
