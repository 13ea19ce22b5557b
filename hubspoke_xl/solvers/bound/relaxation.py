"""The Lagrangian relaxation: a lower bound, and fractional trucks to start a plan from."""

import copy
import math
import time
from collections.abc import Callable
from typing import NamedTuple, Self

from ..clock import Clock
from ..tuning import ASCENT
from .ascent import climb
from .dual import Dual, forked

_BATCH = 2e5  # edges that are sifted between two looks at the clock


class Schedule(NamedTuple):
    """Ever smaller steps."""

    steps: int
    first: float
    last: float = ASCENT.last_step
    timed: bool = False  # whether they shrink faster where the clock would run out first


class Relaxation:
    def __init__(self, dual: Dual) -> None:
        self.dual = dual
        self.steps_taken = 0
        self.step_seconds = 8e-9 * len(dual.edges)  # measured from the first steps on

    @property
    def first_step(self) -> float:
        """With many links, each is seldom looked at, and an overshoot takes long to undo."""
        links = len(self.dual.multipliers) / len(self.dual.shipments)
        return ASCENT.first_step * min(1.0, max(0.3, ASCENT.many_links / links))

    @property
    def is_slow(self) -> bool:
        return self.first_step < ASCENT.first_step

    def fork(self) -> Self:
        fork = copy.copy(self)
        fork.dual = forked(self.dual)
        return fork

    def ascend(self, schedule: Schedule, clock: Clock, prove: Callable[[float], None] | None = None) -> float:
        """The best bound met."""
        steps, first, last, timed = schedule
        seconds, taken, best = clock.remaining + 1e-9, 0, -math.inf
        while taken < steps and not (clock.stopped or (taken and clock.over)):
            done = max(taken / steps, 1 - clock.remaining / seconds if timed else 0.0)
            expected = min(steps, seconds / self.step_seconds) if timed else steps
            siftings = min(int(expected) // 400 + 1, math.ceil(_BATCH / len(self.dual.edges)))
            batch = min(ASCENT.sifts_every * siftings, int(expected) // 12 + 1)
            momentum = ASCENT.brief_momentum if expected < ASCENT.brief else ASCENT.momentum
            self.dual.votes[:] *= done > 0.5  # the first half's are mostly noise
            best = max(best, self.step(batch, first * (last / first) ** done, momentum))
            taken += batch
            if prove:
                prove(best)
        return best

    def step(
        self, steps: int, size: float, momentum: float = ASCENT.momentum, attention: float = ASCENT.attention
    ) -> float:
        """The best bound met."""
        pace = self.dual.pace
        attention = max(attention, min(1.0, 3 / (self.steps_taken + steps)))  # or the average lags behind
        pace["step"], pace["momentum"], pace["attention"] = size, momentum, attention
        pace["margin"] = ASCENT.margin * size + ASCENT.least_margin
        began = time.monotonic()
        bound = climb(self.dual, steps)
        self.step_seconds += 0.3 * ((time.monotonic() - began) / steps - self.step_seconds)
        self.steps_taken += steps
        return bound - 1e-9 * abs(bound)  # room for rounding in long sums
