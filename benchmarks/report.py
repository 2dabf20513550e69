import statistics
from typing import Any

from benchmarks.load import Load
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

    def load(self, name: str, load: Load) -> None:
        cuts = statistics.quantiles(load.milliseconds, n=20)
        self.rate(
            name, len(load.milliseconds), load.seconds, f"median {cuts[9]:.0f} ms, p95 {cuts[18]:.0f} ms"
        )
        self.at_most(f"its errors {load.errors[:1] or ''}", len(load.errors), 0)

    def pages(self, small: dict[str, Any], large: dict[str, Any]) -> None:
        """Each argument has a portfolio's pages, as `page_times` measures them."""
        names = [name for name in large if name in small]
        ratios = {name: large[name]["median"] / small[name]["median"] for name in names}
        print(f"{len(names)} pages; the slowest, and those that grow most:")
        for name in dict.fromkeys(
            [*sorted(names, key=lambda n: -large[n]["p95"])[:8], *sorted(names, key=lambda n: -ratios[n])[:8]]
        ):
            times = "  ".join(f"{key} {large[name][key]:6.1f} ms" for key in ("first", "median", "p95"))
            print(f"  {name:<44}×{ratios[name]:5.2f}  {times}  {large[name]['queries']} queries")
        grown = [name for name in names if large[name]["queries"] > small[name]["queries"]]
        self.at_most(f"pages with more queries {grown or ''}", len(grown), 0)
        self.at_most("a page's time ÷ that with 1,000 statements", max(ratios.values()), 2)
        print(
            f"{sum(large[name]['p95'] <= 150 for name in names)} of them meet the aim of 150 ms at the 95th percentile"
        )

    def _judge(self, name: str, value: float, target: str, met: bool) -> None:
        self.missed |= not met
        print(f"{name:<46}{value:>10.2f}    {target}: {'met' if met else 'MISSED'}", flush=True)
