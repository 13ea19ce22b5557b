"""A piece of the problem, and the steps that improve its plan and its bound."""

import logging
import math
import threading
from typing import NamedTuple

import numpy as np

from ...model.plan import Plan
from ...model.price import PricedPlan
from ...network.arrays import Array
from ...network.dominance import undominated
from ...network.instance import instance_of
from ...network.network import Network
from ...network.parts import stretch
from ...network.reductions import reduced
from ..bound.branching import branch
from ..bound.core import Root, core_of, root_of, rough_core
from ..bound.diving import Design, dive
from ..bound.relaxation import Relaxation, Schedule
from ..clock import Clock
from ..exact import try_instance
from ..incumbent import Incumbent
from ..tuning import ASCENT, DIVING, TIMING
from .attempt import Annealer, Rides
from .repacking import repack

_log = logging.getLogger(__name__)


class _Found(NamedTuple):
    objective: float
    annealer: Annealer
    rides: Rides


class Piece:
    """Several threads may work on one piece."""

    def __init__(
        self, network: Network, shipments: Array, is_stretch: bool = False, previous: Plan | None = None
    ) -> None:
        """A stretch is part of a longer period, and serves for its bound alone."""
        # Shipments that are alike lie side by side in every array, which about doubles the speed.
        keys = (network.customers, network.commodity, network.origins, network.ready)
        self.shipments = shipments[np.lexsort([key[shipments] for key in keys])]
        self.best = Incumbent(network.problem.with_shipments(self.shipments.tolist()))
        self.arcs = int(network.widths[shipments].sum())
        self.network, self.is_stretch = network, is_stretch
        own = previous.only(self.shipments.tolist()) if previous else None
        self.previous = own if own and own.loads else None
        self._repacked: set[frozenset[int]] = set()
        self._prefers_polish = False
        self._lock = threading.RLock()
        self.forget()

    def forget(self) -> None:
        """Frees the large arrays. The plan and the bound stay."""
        self._root: Root | None = None  # of all arcs
        self._core: tuple[Root, Annealer] | None = None  # of those that the search works on
        self._core_steps = 0  # that the root had taken when the core was chosen
        self._found: _Found | None = None
        self._parents: list[PricedPlan] = []

    @property
    def setup_seconds(self) -> float:
        """About what `prepare` has yet to take."""
        return TIMING.setup_seconds * self.arcs if self._root is None else 0.0

    @property
    def root(self) -> Root:
        return self._root or self.prepare()

    def prepare(self) -> Root:
        with self._lock:
            if self._root is None:
                instance = (stretch if self.is_stretch else instance_of)(self.network, self.shipments)
                if self.previous:
                    instance.graph.arcs["previous"][instance.rides(self.previous)[0]] = True
                self._root = root_of(reduced(undominated(instance)))
            return self._root

    def raise_bound(self, clock: Clock, timed: bool) -> None:
        """Without `timed`, by a number of steps that does not depend on the machine."""
        root, best = self.root.fork(), self.best
        relaxation = root.relaxation
        relaxation.dual.pace["packs_up_to"] = ASCENT.packs_up_to
        ascent = clock.part(TIMING.ascent * clock.remaining) if timed else clock
        steps, reached = max(ASCENT.first_steps, relaxation.steps_taken), -math.inf
        # Ascents of doubling length do as well as one long one, and give the dives a good root early.
        while not ascent.over:
            affordable = ascent.remaining / relaxation.step_seconds
            schedule = Schedule(steps if affordable > 2 * steps else 2 * steps, relaxation.first_step, timed=timed)
            before, reached = reached, relaxation.ascend(schedule if timed else schedule._replace(steps=steps), ascent, best.prove)
            if not timed:
                break
            self._root = root.fork()
            if reached - before <= ASCENT.least_gain * abs(reached):
                break
            steps *= 2
        if relaxation.dual.resources["extra_stops"].any():  # their knapsacks are slow
            relaxation.dual.pace["packs_stops"] = True
            fine = Schedule(ASCENT.packing_steps, 6 * ASCENT.last_step, timed=timed)
            relaxation.ascend(fine, clock, best.prove)
        _log.info("%d steps bound %d shipments by %.2f.", relaxation.steps_taken, len(self.shipments), best.bound)
        if timed:
            branch(root, clock, best.prove)
            _log.info("Branching raised that to %.2f.", best.bound)

    def start_afresh(
        self, clock: Clock, rng: np.random.Generator, moves: int | None = None
    ) -> PricedPlan | None:
        """Chooses trucks from the relaxation, then anneals."""
        root, annealer = self._ascended_core(clock, moves)
        if clock.stopped:
            return None
        diving = clock.part(TIMING.dive * clock.remaining) if moves is None else clock
        design = dive(root, int(_affordable(root.relaxation, diving, moves)), diving, rng)
        return self._anneal(annealer, design, rng, clock, moves)

    @property
    def is_slow_to_start(self) -> bool:
        return self.arcs > DIVING.rough_past * len(self.shipments) and self.setup_seconds > 1

    def start_roughly(self, clock: Clock, rng: np.random.Generator) -> None:
        """A plan on a few itineraries, to have while the graph of them all is built."""
        root = rough_core(self.network, self.shipments, DIVING.core_width)
        relaxation, annealer = root.relaxation, Annealer(root.instance)
        steps = Schedule(DIVING.root_steps, relaxation.first_step, 3 * DIVING.root_last_step, timed=True)
        relaxation.ascend(steps, clock.part(TIMING.root * clock.remaining))
        diving = clock.part(TIMING.dive * clock.remaining)
        self._anneal(
            annealer, dive(root, int(_affordable(relaxation, diving, None)), diving, rng), rng, clock
        )

    def revise(self, clock: Clock, rng: np.random.Generator, moves: int | None = None) -> None:
        """Anneals the previous plan, with the shipments that it lacks put in."""
        assert self.previous
        annealer = self._ascended_core(clock, moves)[1]
        self._anneal(annealer, Rides(*annealer.instance.rides(self.previous)), rng, clock, moves)

    def try_again(self, clock: Clock, rng: np.random.Generator) -> None:
        """Afresh; but where fresh starts fall far short, the best result is polished while that gains."""
        before = self.best.objective
        if self._prefers_polish and not self._is_core_stale(self.root):
            self.polish(clock, rng)
            self._prefers_polish = self.best.objective < before
        elif priced := self.start_afresh(clock, rng):
            self._prefers_polish = priced.objective > (1 + TIMING.far_short) * (before + self.best.sunk)

    def polish(self, clock: Clock, rng: np.random.Generator) -> None:
        """Anneals the search's best result again."""
        if self._found is None:
            self.start_afresh(clock, rng)
        else:
            self._anneal(self._found.annealer, self._found.rides, rng, clock)

    def repack(self, clock: Clock) -> None:
        repack(self.best, self._repacked, clock)

    def solve_exactly(self, clock: Clock, solver: str) -> None:
        try_instance(self.best, self.root.instance, clock, solver, proves=True)

    def breed(self, clock: Clock, rng: np.random.Generator, solver: str) -> None:
        """Makes short attempts, and lets a MILP take the best of each and of earlier ones."""
        seconds = max(0.3, min(clock.remaining / 14, 0.004 * len(self.shipments)))
        others = 0
        while not clock.over:
            newest = self.start_afresh(clock.part(seconds), rng)
            if newest is None or self.best.priced is None:
                seconds *= 2
                continue
            earlier = self._parents
            self._parents = sorted([*earlier, newest], key=lambda priced: priced.objective)[: TIMING.parents]
            if earlier:
                count = min(len(earlier), others + (newest is self.best.priced))
                mates = [earlier[n] for n in rng.choice(len(earlier), count, replace=False)]
                turn = clock.part(TIMING.milp_patience * seconds)
                self.recombine([self.best.priced, newest, *mates], turn, solver)
                # More parents make a richer neighbourhood, but one that takes longer to solve.
                others = max(0, others + (turn.remaining > (TIMING.milp_patience - 1) * seconds) - turn.over)

    def recombine(self, parents: list[PricedPlan], clock: Clock, solver: str) -> None:
        """A MILP neighbourhood: the best plan in which each shipment keeps to its legs in the parents."""
        instance = self.root.instance
        keep = np.zeros(len(instance.graph.arcs), bool)
        for parent in parents:
            keep[instance.rides(parent.plan)[0]] = True
        try_instance(self.best, instance.only(keep), clock, solver, proves=False)

    def _anneal(
        self,
        annealer: Annealer,
        start: Design | Rides,
        rng: np.random.Generator,
        clock: Clock,
        moves: int | None = None,
    ) -> PricedPlan | None:
        found = None
        for objective, rides in annealer.attempt(start, rng, clock, moves):
            found = _Found(objective, annealer, rides)
            self.best.in_hand = min(self.best.in_hand, objective)
        if found is None:
            return None
        if self._found is None or found.objective < self._found.objective:
            self._found = found
        elif self.previous:  # whatever it may save is too little for the changes that it takes
            return self.best.priced
        priced = self.best.offer(annealer.instance.plan(found.rides.arcs, found.rides.loads))
        if priced is None:
            self.best.in_hand = math.inf
            self.best.note("A plan from the search did not pass the check and was set aside.")
        return priced

    def _ascended_core(self, clock: Clock, moves: int | None) -> tuple[Root, Annealer]:
        """Renewed whenever the root has had, or can now be given, far more steps."""

        def ascended(root: Root, share: float, first_step: float) -> Root:
            steps = int(min(DIVING.root_steps, 10 + share * _affordable(root.relaxation, clock, moves)))
            if steps <= 2 * root.relaxation.steps_taken:
                return root
            root = root.fork()  # since other threads may be working from the old one
            turn = clock.part(share * clock.remaining) if moves is None else clock
            last = DIVING.root_last_step * (DIVING.root_steps / steps) ** 0.5
            # A core of the arcs proves nothing about the rest.
            prove = self.best.prove if root.instance is self.root.instance else None
            root.relaxation.ascend(Schedule(steps, first_step, last, timed=moves is None), turn, prove)
            return root

        with self._lock:
            is_wide = len(self.root.instance.graph.arcs) > 1.5 * DIVING.core_width * len(self.shipments)
            root = ascended(
                self.root, TIMING.wide_root if is_wide else TIMING.root, self.root.relaxation.first_step
            )
            # A repeatable run's bound must not depend on whether this came before it.
            if moves is None and root.relaxation.steps_taken > self.root.relaxation.steps_taken:
                self._root = root
            if self._core is None or self._is_core_stale(root):
                self._core_steps = root.relaxation.steps_taken
                if is_wide:  # a rough root tells less surely which arcs matter
                    width = int(DIVING.core_width * (1.5 if self._core_steps < DIVING.root_steps else 1))
                    root = ascended(core_of(root, width), TIMING.core, DIVING.core_first_step)
                is_known = self._core is not None and self._core[1].instance is root.instance
                self._core = root, self._core[1] if self._core and is_known else Annealer(root.instance)
            return self._core

    def _is_core_stale(self, root: Root) -> bool:
        return root.relaxation.steps_taken > 1.5 * self._core_steps


def _affordable(relaxation: Relaxation, clock: Clock, moves: int | None) -> float:
    """In steps."""
    if moves is None:
        return clock.remaining / relaxation.step_seconds
    return 100 * moves / len(relaxation.dual.edges)
