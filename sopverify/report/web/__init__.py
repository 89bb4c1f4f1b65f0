"""Reports as HTML that needs no other file. Start with `pages`, which fills in `templates/`."""
