"""The search on a whole problem: its pieces worked on side by side, and their results put together."""

import math
from collections import Counter
from functools import partial

import numpy as np

from ...model.plan import joined
from ...network.arrays import Array
from ...network.network import Network
from ...network.parts import blocks, has_contracts, independent_parts, periods, spells, weeks_in
from ..bound.simple import simple_bounds
from ..clock import Clock
from ..incumbent import Incumbent
from ..threads import Cluster, Workers, side_by_side
from ..tuning import TIMING
from .piece import Piece
from .remote import work_remotely
from .schedule import repeatable_schedule, timed_schedule
from .tasks import Task, work

_SHORTLISTED = (
    "There are too many possible routes to try them all, so the plan uses only the likeliest transfers, and "
    "its gap is wide. With fewer hubs, or a lower Max transfers, all routes are tried."
)


class Coordinator:
    def __init__(self, best: Incumbent, network: Network, solver: str | None = None) -> None:
        """With a MILP solver, it recombines plans and tightens bounds where the pieces are small enough."""
        self._best, self._network, self._solver = best, network, solver
        self._parts: list[Piece] = []  # their bounds add up
        self._blocks: list[Piece] = []  # their plans add up
        for shipments in independent_parts(network):
            self._add_blocks(shipments)
            if network.is_whole:
                self._add_parts(network, shipments)
        if relaxed := network.for_bounds:
            for shipments in () if network.is_whole else independent_parts(relaxed):
                self._add_parts(relaxed, shipments)
            floors = simple_bounds(relaxed)
            for part in self._parts:
                part.best.prove(float(floors[part.shipments].sum()))
        if not network.is_whole:
            best.note(_SHORTLISTED)
        self._covers_all = sum(len(block.shipments) for block in self._blocks) == len(network.ready)
        self._visits: Counter[Piece] = Counter()  # still to come
        if best.priced and len(self._blocks) == 1 and len(network.ready) <= TIMING.block_shipments:
            self._blocks[0].best.offer(best.priced.plan.only(self._blocks[0].shipments.tolist()))

    def run(self, clock: Clock, workers: Workers) -> None:
        problem, (cores, cluster) = self._best.problem, workers
        clock = clock.part(clock.remaining - TIMING.check_seconds * len(problem.shipments))
        if problem.settings.iteration_limit is None:
            clock = clock.part(math.inf, self._is_settled)
        try:
            done = self._send_out(clock, cluster) if cluster and self._may_travel() else set()
            schedule = self._schedule(cores, clock.remaining, done)
            self._visits.update(task.piece for tasks in schedule for task in tasks)
            side_by_side([partial(self._work, tasks, core, clock) for core, tasks in enumerate(schedule)])
        finally:
            for piece in self._parts + self._blocks:
                piece.forget()
            self._publish()

    def _schedule(self, cores: int, seconds: float, done: set[Piece]) -> list[list[Task]]:
        problem = self._best.problem
        parts, blocks = ([p for p in pieces if p not in done] for pieces in (self._parts, self._blocks))
        if (moves := problem.settings.iteration_limit) is None:
            return timed_schedule(parts, blocks, cores, seconds, self._solver is not None)
        return repeatable_schedule(parts, blocks, cores, moves / len(problem.shipments))

    def _may_travel(self) -> bool:
        """A piece on its own knows nothing of whose room a booking's is, a previous plan or a shortlist."""
        best = self._best
        return (
            len(self._blocks) > 1 and self._network.is_whole and not (best.problem.bookings or best.previous)
        )

    def _send_out(self, clock: Clock, cluster: Cluster) -> set[Piece]:
        """The pieces that came back. Time is kept for this machine to do those that a lost worker had."""
        clock, done = clock.part(TIMING.remote * clock.remaining), set[Piece]()
        schedule = self._schedule(max(1, min(cluster.size, len(self._blocks))), clock.remaining, done)
        for piece in work_remotely([task for own in schedule for task in own], cluster, clock, self._solver):
            if piece.best.priced or piece not in self._blocks:
                done.add(piece)
            self._add_up()
        if missing := len({*self._parts, *self._blocks} - done) * (not clock.stopped):
            self._best.note(
                f"{missing} of the pieces sent to the cluster did not come back in time, "
                "so this computer planned them in the time that was left."
            )
        return done

    def _add_blocks(self, shipments: Array) -> None:
        network = self._network
        arcs = int(network.widths[shipments].sum())
        may_cut = not has_contracts(network.problem)
        if arcs > TIMING.most_arcs and not may_cut:
            self._best.note(
                "Opening costs, minimum volumes or limits tie so many shipments together that only "
                "a simple plan was made for them. Plan a shorter period at a time."
            )
            return
        count = math.ceil(max(len(shipments) / TIMING.block_shipments, arcs / TIMING.block_arcs))
        count = min(count + count % 2 * (count > 1), weeks_in(network, shipments))
        if count > 1:  # a cut that no freight waits across costs little, and small blocks are searched better
            count = max(count, min(spells(network, shipments), len(shipments) // TIMING.least_block))
        count = max(count, math.ceil(arcs / TIMING.largest_block)) if may_cut else 1
        self._blocks += [
            Piece(network, own, previous=self._best.previous) for own in blocks(network, shipments, count)
        ]

    def _add_parts(self, network: Network, shipments: Array) -> None:
        arcs = int(network.widths[shipments].sum())
        stretches = 1 if has_contracts(network.problem) else math.ceil(arcs / TIMING.stretch_arcs)
        if stretches > 1:
            cut = periods(network, shipments, stretches + stretches % 2)
            self._parts += [Piece(network, own, is_stretch=len(cut) > 1) for own in cut]
        elif arcs <= TIMING.most_arcs:
            is_block = network is self._network and len(self._blocks[-1].shipments) == len(shipments)
            self._parts.append(self._blocks[-1] if is_block else Piece(network, shipments))

    def _work(self, tasks: list[Task], core: int, clock: Clock) -> None:
        for piece in work(tasks, clock, core, self._solver):
            self._visits[piece] -= 1
            if not self._visits[piece]:
                piece.forget()
            self._add_up()
            if self._best.priced is None and self._best.in_hand < math.inf:
                self._publish()  # a caller may be waiting for any plan at all

    def _add_up(self) -> None:
        if self._covers_all:
            self._best.in_hand = math.fsum(min(b.best.in_hand, b.best.objective) for b in self._blocks)
        self._best.prove(math.fsum(part.best.bound for part in self._parts))

    def _is_settled(self) -> bool:
        self._add_up()
        return self._best.needs_no_more() or self._best.impossible

    def _publish(self) -> None:
        """Offers the blocks' plans as one, with the present plan for shipments that have none."""
        best = self._best
        self._add_up()
        for note in (note for piece in self._parts + self._blocks for note in piece.best.notes):
            best.note(note)
        plans, is_left = [], np.ones(len(best.problem.shipments), bool)
        for block in self._blocks:
            if block.best.priced:
                plans.append((block.shipments.tolist(), block.best.priced.plan))
                is_left[block.shipments] = False
        rest = np.flatnonzero(is_left).tolist()
        if plans and (best.priced or not rest):
            best.offer(
                joined([*plans, *([(rest, best.priced.plan.only(rest))] if best.priced and rest else [])])
            )
        best.in_hand = math.inf
