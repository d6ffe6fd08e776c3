"""The problems of the benchmark, as text."""

from pathlib import Path

INTRO = {"q": "10/(1-x^2)^(3/4)", "bc": "neumann"}
PAINE = {"q": "exp(x)", "interval": "0,pi"}
QUARTIC = {"q": "x^4", "interval": "-inf,inf"}
BESSEL = {"p": "x", "w": "x", "interval": "0,1"}
BUMP, WEIGHT = "1.3*exp(-(x-0.1)^2/3)", "exp(-x^2/2)"
GAUSSIAN = {"p": WEIGHT, "w": WEIGHT, "q": f"{WEIGHT}*{BUMP}", "interval": "-20,20"}
LIOUVILLE = {"q": f"x^2/4-1/2+{BUMP}", "interval": "-20,20"}
ROOT = Path(__file__).resolve().parents[2]
WELL = ROOT / "tests" / "data" / "typed" / "data" / "double_well.csv"
SPLINE = {"p": "1/1800", "q": "V(r)", "interval": "1,12", "data": f"V={WELL}", "interpolate": "spline"}
INTRO_INDICES = (1, 5, 10, 20)
