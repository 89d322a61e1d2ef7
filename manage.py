#!/usr/bin/env python3
"""The same as the `junjo` command, for a checkout."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

if __name__ == "__main__":
    # Nobody should have to activate the environment that the scripts made, or leave one of their own.
    project_venv = Path(__file__).resolve().parent / ".venv"
    project_python = project_venv / "bin" / "python"
    has_requirements = all(map(find_spec, ("django", "drf_spectacular", "orjson", "unfold")))
    chosen_on_purpose = has_requirements and sys.prefix != sys.base_prefix
    if not chosen_on_purpose and project_python.exists() and not project_venv.samefile(sys.prefix):
        os.execv(project_python, [str(project_python), *sys.argv])
    if not has_requirements:
        sys.exit("junjo: the server's requirements are not installed; ./scripts/serve installs them")

    from junjo.cli import main

    main()
