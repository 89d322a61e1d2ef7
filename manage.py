#!/usr/bin/env python3
"""The same as the `junjo` command, for a checkout."""

import os
import sys
from pathlib import Path

if __name__ == "__main__":
    # Nobody should have to activate the environment that the scripts made.
    project_python = Path(__file__).resolve().parent / ".venv" / "bin" / "python"
    if sys.prefix == sys.base_prefix and project_python.exists():
        os.execv(project_python, [str(project_python), *sys.argv])

    from junjo.cli import main

    main()
