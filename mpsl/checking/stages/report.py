"""The outcome of a check stage by stage, as data and in every format."""

import os
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from mpsl.checking.report import CheckReport
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@stable_pickle
@dataclass(frozen=True)
class CheckedStage:
    """One stage and what is proved about it. `cause` and `message` are inferred, not proved.

    `worst` is the place of the worst entry, counted from 0, or the index k of the worst eigenvalue.
    `value` is the user's number there, and `expected` the proved one in the user's basis.
    `correction_digits` counts the digits of λ^(N) - μ^(N) against its own size.
    """

    name: str
    ok: bool
    correct_digits: float | None
    worst: tuple[int, ...]
    at_least: bool = False
    value: str | None = None
    expected: str | None = None
    correction_digits: float | None = None
    cause: str | None = None
    message: str | None = None

    def to_dict(self) -> dict[str, Any]:
        document = {"name": self.name, "ok": self.ok, "correct_digits": self.correct_digits}
        optional = {
            "at_least": self.at_least or None,
            "value": self.value,
            "expected": self.expected,
            "correction_digits": self.correction_digits,
            "cause": self.cause,
            "message": self.message,
        }
        return document | {"worst": list(self.worst)} | {k: x for k, x in optional.items() if x is not None}

    @property
    def place(self) -> str:
        return f"k = {self.worst[0]}" if self.name.endswith("_N") else str(list(self.worst))


@stable_pickle
@dataclass(frozen=True, repr=False)
class StageReport(CheckReport):
    """The verdicts on the stages that were given, in the method's order. `columns` has each eigenvalue's."""

    N: int
    stages: tuple[CheckedStage, ...]

    @property
    def ok(self) -> bool:
        return self.first_wrong is None

    @property
    def first_wrong(self) -> str | None:
        return next((stage.name for stage in self.stages if not stage.ok), None)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the correct digits of each stage."""
        check_plot_target(path)
        figure, (axes,) = new_figure()
        digits = [max(stage.correct_digits or 0, 0) for stage in self.stages]
        colours = ["tab:blue" if stage.ok else "tab:red" for stage in self.stages]
        bars = axes.bar([stage.name for stage in self.stages], digits, color=colours)
        axes.bar_label(bars, ["ok" if stage.ok else "FAIL" for stage in self.stages])
        if rtol := Decimal(self.rtol):
            axes.axhline(
                -float(rtol.log10()), color="black", linestyle="--", linewidth=1, label=f"rtol {rtol:.3g}"
            )
            axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
        axes.set_ylabel("correct digits, −log₁₀ of the relative error")
        figure.suptitle(plain_text(f"N = {self.N}; {self.problem}"), fontsize="medium")
        return save_figure(figure, path)

    def to_dict(self) -> dict[str, Any]:
        stages = [stage.to_dict() for stage in self.stages]
        return super().to_dict() | {"N": self.N, "stages": stages, "first_wrong": self.first_wrong}

    def _sheet(self) -> Sheet:
        header = ["stage", "correct_digits", "verdict", "worst", "value", "expected"]
        rows: list[list[Item]] = [
            [
                stage.name,
                None if stage.correct_digits is None else f"{'>' * stage.at_least}{stage.correct_digits:.1f}",
                "ok" if stage.ok else "FAIL",
                stage.place,
                stage.value,
                stage.expected,
            ]
            for stage in self.stages
        ]
        shown = 3 if self.ok else len(header)
        above = [str(self.problem), f"Judged against the Galerkin method at N = {self.N}."]
        return Sheet(header[:shown], [row[:shown] for row in rows], above, self._remarks())

    def _remarks(self) -> list[str]:
        lines = list(self.notes)
        limits = " or ".join(
            f"{name} {x}" for name, x in (("rtol", self.rtol), ("atol", self.atol)) if x != "0"
        )
        for stage in self.stages:
            if stage.correction_digits is not None:
                count = f"The correction lambda_N - mu_N has {stage.correction_digits:.1f} correct digits"
                is_short = stage.ok and Decimal(10) ** -Decimal(stage.correction_digits) > Decimal(self.rtol)
                lines.append(count + ", as far as the values given can show" * is_short + ".")
        wrong = [stage for stage in self.stages if not stage.ok]
        if wrong:
            lines.append(
                f"The first wrong stage is {wrong[0].name}, at {limits}; it is worst at {wrong[0].place}."
            )
        else:
            lines.append(f"Every stage given is within {limits}.")
        lines += [f"  {stage.name}: {stage.message}" for stage in wrong if stage.message]
        return ["".join(c if c.isprintable() else " " for c in line) for line in lines]

    def _faults(self) -> str:
        return self.render()
