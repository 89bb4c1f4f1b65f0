"""The tests. This file keeps a stray `tests` package of a dependency from hiding them."""
