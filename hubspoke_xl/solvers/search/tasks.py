"""What one core does: steps on pieces, one after another, each for its share of the time that is left."""

import logging
import time
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..clock import Clock
from ..tuning import TIMING
from .piece import Piece

_log = logging.getLogger(__name__)


class Step(IntEnum):
    """In the order in which a core takes them: every block has a good plan before any gets a better one."""

    REVISE = 0
    ROUGH_PLAN = 1
    FIRST_PLAN = 2
    BOUND = 3
    SEARCH = 4
    BREED = 5
    EXACT = 6


class Task(NamedTuple):
    step: Step
    piece: Piece
    share: float
    moves: int | None = None  # given in a repeatable run, where time is only a safety net


def total_share(tasks: list[Task]) -> float:
    return sum(task.share for task in tasks)


def work(tasks: list[Task], clock: Clock, core: int, solver: str | None) -> Iterator[Piece]:
    """Yields each task's piece when the task is done."""
    rng = None
    for n, task in enumerate(tasks):
        if clock.over:
            return
        piece, seed = task.piece, abs(task.piece.best.problem.settings.seed)
        began = time.monotonic()
        if task.moves is not None:
            seconds = 1.5 * clock.remaining * task.share / total_share(tasks[n:])
            _take_counted(task, clock.part(seconds), np.random.default_rng([seed, piece.shipments[0]]))
        elif seconds := _prepared(tasks[n:], clock):
            rng = rng or np.random.default_rng([seed, core])
            _take(task, clock.part(seconds, piece.best.needs_no_more), rng, solver)
        if task.step is not Step.BOUND:
            piece.repack(clock.part(0.7 * clock.remaining / len({later.piece for later in tasks[n:]})))
        _log.info(
            "%s of %d shipments took %.1f s of %.1f: objective %.2f, bound %.2f.",
            *(task.step.name, len(piece.shipments), time.monotonic() - began, seconds),
            *(piece.best.objective, piece.best.bound),
        )
        yield piece


def _prepared(tasks: list[Task], clock: Clock) -> float:
    """Sets up the first task's piece, and gives its seconds; 0 if it is not worth starting.

    Where time is too short for all, some pieces done fairly well are worth more than all done badly.
    """
    task, piece = tasks[0], tasks[0].piece
    if task.step is Step.ROUGH_PLAN:
        return min(clock.remaining, piece.setup_seconds)
    if piece.best.needs_no_more() or clock.remaining < piece.setup_seconds:
        return 0.0
    if (
        piece.best.priced
        and task.step is not Step.BOUND
        and clock.remaining < TIMING.least_seconds * piece.arcs
    ):
        return 0.0
    piece.prepare()
    free = clock.remaining - sum(later.setup_seconds for later in {later.piece for later in tasks})
    return min(
        clock.remaining, max(free * task.share / total_share(tasks), TIMING.least_seconds * piece.arcs)
    )


def _take_counted(task: Task, clock: Clock, rng: np.random.Generator) -> None:
    if task.step is Step.BOUND:
        task.piece.raise_bound(clock, timed=False)
        return
    (task.piece.revise if task.step is Step.REVISE else task.piece.start_afresh)(clock, rng, task.moves)
    if clock.remaining == 0:
        task.piece.best.note("Time ran out before the Iteration limit, so another run may give another plan.")


def _take(task: Task, clock: Clock, rng: np.random.Generator, solver: str | None) -> None:
    step, piece = task.step, task.piece
    if step is Step.BOUND:
        piece.raise_bound(clock, timed=True)
    elif step is Step.ROUGH_PLAN:
        piece.start_roughly(clock, rng)
    elif step is Step.REVISE:
        piece.revise(clock, rng)
    elif step is Step.BREED and solver:
        piece.breed(clock, rng, solver)
    elif step is Step.EXACT and solver:
        piece.solve_exactly(clock, solver)
        piece.breed(clock, rng, solver)  # with whatever time it left
    else:
        piece.search(clock, rng)
