"""What a drill measured, and which promises were broken."""

from dataclasses import dataclass, field


@dataclass
class Report:
    figures: dict[str, object] = field(default_factory=dict)
    broken: list[str] = field(default_factory=list)
    """Promises that hold on any machine."""
    missed: list[str] = field(default_factory=list)
    """Targets of time, which tests do not assert."""

    def must_be_zero(self, name: str, count: int) -> None:
        self.figures[name] = count
        if count:
            self.broken.append(f"{name}: {count}")

    def must_hold(self, name: str, holds: bool) -> None:
        self.figures[name] = "yes" if holds else "NO"
        if not holds:
            self.broken.append(name)

    def aims_under(self, name: str, value: float, target: float) -> None:
        self.figures[name] = f"{value:.2f} (target: under {target:g})"
        if value >= target:
            self.missed.append(f"{name}: {value:.2f}, and not under {target:g}")
