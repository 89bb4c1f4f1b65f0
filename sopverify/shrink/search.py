"""Which cuts are tried, and in which order. It is delta debugging (Zeller and Hildebrandt, 2002) at heart."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import combinations, pairwise

from sopverify.shrink.sketch import Medium, Sketch, SketchItem, Wire

_MARGINS = (0, 8, 32)
"""How many steps are kept on each side of the suspects, in turn."""
_STRETCHES = 16
_SHORTEST_STRETCH = 128
_FEW = 10
"""Among so many steps or wires, every pair is worth a try."""


class Search:
    def __init__(
        self, medium: Medium[object], fails: Callable[[Sketch], bool], is_pinned: Callable[[Wire], bool]
    ) -> None:
        """`fails` says whether a candidate is miscompiled. A pinned wire may go idle, but stays declared."""
        self._medium, self._fails, self._is_pinned = medium, fails, is_pinned
        self._sketch = medium.whole

    def narrow(self, suspects: Collection[int]) -> None:
        """Tries the steps near the suspect lines alone, and then each stretch of a long circuit."""
        steps = self._sketch.steps
        marked = [k for k, step in enumerate(steps) if step.line in suspects]
        near = [{j for k in marked for j in range(k - margin, k + margin + 1)} for margin in _MARGINS]
        length = max(_SHORTEST_STRETCH, len(steps) // _STRETCHES)
        starts = range(0, len(steps), length * 3 // 4) if len(steps) > 2 * length else ()
        kept: list[Collection[int]] = [*near, *(range(start, start + length) for start in starts)]
        cuts = (set(range(len(steps))).difference(positions) for positions in kept if positions)
        self._accepts_one(map(self._sketch.without_steps, filter(None, cuts)))

    def run(self) -> None:
        """Ends when no cut is left. The last candidate that failed is the smallest."""
        # A cut gets its turn only when those before it, which gain more for a compilation, are spent.
        cuts = (self._cut_steps, self._cut_wires, self._open_steps, self._cut_pairs, self._merge, self._round)
        while any(self._gains(cut) for cut in cuts):
            pass

    def _gains(self, cut: Callable[[], None]) -> bool:
        before = self._sketch
        cut()
        return self._sketch is not before

    def _accepts(self, candidate: Sketch) -> bool:
        if is_accepted := self._fails(candidate):
            self._sketch = candidate
        return is_accepted

    def _accepts_one(self, candidates: Iterable[Sketch]) -> bool:
        return any(map(self._accepts, candidates))

    def _cut_steps(self) -> None:
        def cut(start: int, stop: int) -> bool:
            return self._accepts(self._sketch.without_steps(range(start, stop)))

        _in_ever_shorter_runs(len(self._sketch.steps), cut)

    def _cut_pairs(self) -> None:
        """Such as a gate and its inverse, neither of which can go alone."""
        positions = range(len(self._sketch.steps))
        pairs = combinations(positions, 2) if len(positions) <= _FEW else pairwise(positions)
        self._accepts_one(map(self._sketch.without_steps, pairs))

    def _cut_wires(self) -> None:
        """The idle ones at once if that can be, and else runs of wires with the steps that name them."""
        loose = [wire for wire in self._sketch.wires if not self._is_pinned(wire)]
        idle = set(loose) - self._sketch.busy_wires
        if idle and self._accepts(self._sketch.without_wires(idle)):
            return

        def cut(start: int, stop: int) -> bool:
            gone = set(loose[start:stop])
            on_them = {k for k, step in enumerate(self._sketch.steps) if not gone.isdisjoint(step.wires)}
            if is_accepted := self._accepts(self._sketch.without_steps(on_them).without_wires(gone)):
                del loose[start:stop]
            return is_accepted

        _in_ever_shorter_runs(len(loose), cut)

    def _merge(self) -> None:
        """Moves the steps of a wire to an earlier one, if no step has both."""
        sketch = self._sketch
        for kept, gone in combinations(sketch.wires, 2) if len(sketch.wires) <= _FEW else ():
            if kept.kind != gone.kind or self._is_pinned(gone):
                continue
            if any(kept in step.wires and gone in step.wires for step in sketch.steps):
                continue
            if self._accepts(sketch.with_wire_replaced(gone, kept).without_wires({gone})):
                return

    def _open_steps(self) -> None:
        self._replace_steps(lambda step: self._medium.parts(step, self._sketch))

    def _round(self) -> None:
        self._replace_steps(lambda step: ([plainer] for plainer in self._medium.plainer(step)))

    def _replace_steps(self, ways: Callable[[SketchItem], Iterable[Sequence[SketchItem]]]) -> None:
        for position, step in reversed(list(enumerate(self._sketch.steps))):
            self._accepts_one(self._sketch.with_step_replaced(position, steps) for steps in ways(step))


def _in_ever_shorter_runs(count: int, cut: Callable[[int, int], bool]) -> None:
    """Offers `cut` the halves of a list, then the quarters of what it leaves, and so on to single items.

    Runs go from last to first, so that what reads a value goes before what writes it.
    """
    length = count
    while count:
        length = (min(length, count) + 1) // 2
        for stop in range(count, 0, -length):
            start = max(0, stop - length)
            if cut(start, stop):
                count -= stop - start
        if length == 1:
            return
