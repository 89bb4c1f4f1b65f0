"""Prints each requirement of pyproject.toml that users install, pinned to the oldest version it allows."""

import re
import sys
import tomllib
from pathlib import Path

settings = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text("utf-8"))
project = settings["project"]
for requirement in (
    *settings["build-system"]["requires"],
    *project["dependencies"],
    *project["optional-dependencies"]["dask"],
):
    if not (floor := re.fullmatch(r"([\w.\[\]-]+)>=([0-9.]+)(,[<!][^;]*)?", requirement)):
        sys.exit(f"{requirement!r} has no floor to test: write it as NAME>=VERSION")
    print(f"{floor[1]}=={floor[2]}")
