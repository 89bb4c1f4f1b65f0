"""Turns results into text, JSON and files. The only place that prints. Start with `comparison`."""
