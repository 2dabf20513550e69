from benchmarks.site import Timing


class Report:
    """Prints each figure as it is measured, and remembers whether a target was missed."""

    missed = False

    def rate(self, name: str, count: int, seconds: float, note: str = "") -> float:
        print(f"{name:<46}{count:>10,} in {seconds:7.2f} s {count / seconds:>9,.0f}/s  {note}", flush=True)
        return count / seconds

    def timing(self, name: str, count: int, timing: Timing) -> float:
        return self.rate(name, count, timing.seconds, f"{timing.megabytes:.0f} MB")

    def at_least(self, name: str, value: float, target: float) -> None:
        self._judge(name, value, f"at least {target:g}", value >= target)

    def at_most(self, name: str, value: float, target: float) -> None:
        self._judge(name, value, f"at most {target:g}", value <= target)

    def _judge(self, name: str, value: float, target: str, met: bool) -> None:
        self.missed |= not met
        print(f"{name:<46}{value:>10.2f}    {target}: {'met' if met else 'MISSED'}", flush=True)
