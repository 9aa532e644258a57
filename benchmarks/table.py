"""The results, as two Markdown tables."""

from dataclasses import dataclass, field

from .measure import Measurement

MOST_MEGABYTES = 1000


def shown(seconds: float) -> str:
    if seconds < 1:
        return (
            f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds * 1000:.0f} ms"
        )
    return f"{seconds:.1f} s" if seconds < 100 else f"{seconds:.0f} s"


@dataclass
class Table:
    targets: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    #: The largest peak in megabytes, and whose it was.
    peak: tuple[int, str] = (0, "")

    def target(self, work: str, figures: str, result: float, most: float) -> None:
        rounded = f"{result:,.0f}" if most >= 20 else f"{result:.3g}"
        verdict = "yes" if result <= most else "**no**"
        self._add(self.targets, work, figures, rounded, f"{most:,g}", verdict)

    def ratio(self, work: str, ours: float, beside: float, most: float) -> None:
        self.target(work, f"{shown(ours)} / {shown(beside)}", ours / beside, most)

    def other(self, work: str, found: Measurement | str) -> None:
        if isinstance(found, Measurement):
            found = f"{shown(found.seconds)}, {found.peak_megabytes} MB"
        self._add(self.others, work, found)

    def _add(self, rows: list[str], *cells: str) -> None:
        rows.append(f"| {' | '.join(cells)} |")
        print(rows[-1], flush=True)

    def finished(self) -> str:
        megabytes, whose = self.peak
        self.target("Peak memory, MB", whose, megabytes, MOST_MEGABYTES)
        return "\n".join(
            [
                "| Work | Measured | Result | At most | Met |",
                "|---|--:|--:|--:|---|",
                *self.targets,
                "",
                "| Work without a target | Measured |",
                "|---|--:|",
                *self.others,
            ]
        )
