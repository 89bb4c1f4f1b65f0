"""Turns files and other libraries' objects into circuits and terms. Start with `files`."""
