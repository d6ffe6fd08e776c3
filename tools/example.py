"""Install mpsl in .venv and prove the eigenvalues of the README's example: python tools/example.py"""

from environment import PYTHON, install, run

EXAMPLE = ["solve", "--q", "10/(1-x^2)^(3/4)", "--bc", "neumann", "-k", "1-20", "--digits", "50"]

if __name__ == "__main__":
    install()
    run(str(PYTHON), "-m", "mpsl", *EXAMPLE)
