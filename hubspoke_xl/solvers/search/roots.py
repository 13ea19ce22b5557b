"""A piece's relaxation, as far as any thread has brought it, and the core that its attempts work on."""

import threading
from collections.abc import Callable

import numpy as np

from ...network.arrays import NONE, Array
from ...network.instance import Instance
from ..bound.core import Root, core_of, root_of
from ..bound.diving import Design
from ..bound.relaxation import Relaxation, Schedule
from ..clock import Clock
from ..tuning import DIVING, TIMING
from .attempt import Annealer


class Roots:
    def __init__(self, build: Callable[[], Instance], prove: Callable[[float], None]) -> None:
        self._build, self._prove = build, prove
        self._whole: Root | None = None
        self._core: tuple[Root, Annealer] | None = None
        self._core_steps = 0  # that the whole had taken when the core was chosen
        self._lock = threading.RLock()

    @property
    def is_built(self) -> bool:
        return self._whole is not None

    @property
    def whole(self) -> Root:
        """Of all arcs. It is shared, so only a fork of it may be stepped."""
        if self._whole is None:
            with self._lock:
                self._whole = self._whole or root_of(self._build())
        return self._whole

    def advance(self, root: Root) -> None:
        if root.relaxation.steps_taken > self.whole.relaxation.steps_taken:
            self._whole = root

    def core(self, clock: Clock, moves: int | None) -> tuple[Root, Annealer]:
        """Renewed whenever the whole has had, or can now be given, far more steps."""
        with self._lock:
            graph = self.whole.instance.graph
            is_wide = len(graph.arcs) > 1.5 * DIVING.core_width * graph.count
            share, first_step = TIMING.wide_root if is_wide else TIMING.root, self.whole.relaxation.first_step
            root = ascended(self.whole, first_step, clock, share, moves, self._prove)
            if moves is None:  # a repeatable run's bound must not depend on whether this came before it
                self.advance(root)
            steps = root.relaxation.steps_taken
            is_affordable = affordable(root.relaxation, clock, moves) > DIVING.renewal_steps or not is_wide
            if self._core is None or (steps > 2 * self._core_steps and is_affordable):
                self._core_steps = steps
                if is_wide:  # a rough root tells less surely which arcs matter
                    width = int(DIVING.core_width * (1.5 if steps < DIVING.root_steps / 5 else 1))
                    root = ascended(core_of(root, width), DIVING.core_first_step, clock, TIMING.core, moves)
                is_known = self._core is not None and self._core[1].instance is root.instance
                self._core = root, self._core[1] if self._core and is_known else Annealer(root.instance)
            return self._core

    def fitted(self, among: Array, design: Design) -> tuple[Annealer, Design]:
        """A core lacks many arcs on the trucks that its dive chose. This adds them."""
        whole = self.whole.instance
        graph, is_truck = whole.graph, whole.of_arcs("lane") != NONE
        is_open = np.where(is_truck, design.trucks[graph.arcs["pool"]] > 0, graph.delivers | among)
        keep, votes = among | graph.on_paths(is_open), np.zeros(len(among), np.int32)
        votes[among] = design.votes
        return Annealer(whole.only(keep)), design._replace(votes=votes[keep])


def ascended(
    root: Root,
    first_step: float,
    clock: Clock,
    share: float,
    moves: int | None = None,
    prove: Callable[[float], None] | None = None,
) -> Root:
    """A fork after that share of the time or moves; but the root itself, if that would add few steps."""
    steps = int(min(DIVING.root_steps, 10 + share * affordable(root.relaxation, clock, moves)))
    if steps <= 2 * root.relaxation.steps_taken:
        return root
    root, last = root.fork(), DIVING.root_last_step * (DIVING.root_steps / steps) ** 0.5
    last = min(last * (DIVING.restless if root.relaxation.is_slow else 1), first_step)
    turn = clock.part(share * clock.remaining) if moves is None else clock
    root.relaxation.ascend(Schedule(steps, first_step, last, timed=moves is None), turn, prove)
    return root


def affordable(relaxation: Relaxation, clock: Clock, moves: int | None) -> float:
    """In steps."""
    if moves is None:
        return clock.remaining / relaxation.step_seconds
    return 100 * moves / len(relaxation.dual.edges)
