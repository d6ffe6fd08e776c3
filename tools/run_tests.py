"""Install mpsl in .venv and run the tests on all cores: python tools/run_tests.py [pytest arguments]"""

import os
import sys

from environment import PYTHON, install, run

if __name__ == "__main__":
    install("[test]")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the cores are taken by pytest's workers
    run(str(PYTHON), "-m", "pytest", "--numprocesses=logical", *sys.argv[1:])
