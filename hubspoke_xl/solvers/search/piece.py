"""A piece of the problem, and the steps that improve its plan and its bound."""

import logging
import math
from itertools import count

import numpy as np

from ...model.plan import Plan
from ...model.price import PricedPlan
from ...network.arrays import Array
from ...network.dominance import undominated
from ...network.instance import Instance, instance_of
from ...network.network import Network
from ...network.parts import stretch
from ...network.reductions import reduced
from ..bound.branching import branch
from ..bound.core import Root, rough_core
from ..bound.diving import Design, Limits, dive
from ..bound.relaxation import Schedule
from ..clock import Clock
from ..exact import try_instance
from ..incumbent import Incumbent
from ..tuning import ASCENT, DIVING, TIMING
from .attempt import Annealer, Rides
from .population import Found, Population, found
from .repacking import repack
from .roots import Roots, affordable, ascended

_log = logging.getLogger(__name__)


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
        self.forget()

    def forget(self) -> None:
        """Frees the large arrays. The plan and the bound stay."""
        self._roots, self._population = Roots(self._instance, self.best.prove), Population()
        self._parents: list[PricedPlan] = []

    def _instance(self) -> Instance:
        instance = (stretch if self.is_stretch else instance_of)(self.network, self.shipments)
        if self.previous:
            instance.graph.arcs["previous"][instance.rides(self.previous)[0]] = True
        return reduced(undominated(instance))

    @property
    def setup_seconds(self) -> float:
        """About what `prepare` has yet to take."""
        return 0.0 if self._roots.is_built else TIMING.setup_seconds * self.arcs

    @property
    def is_slow_to_start(self) -> bool:
        return self.arcs > DIVING.rough_past * len(self.shipments) and self.setup_seconds > 1

    def prepare(self) -> Root:
        return self._roots.whole

    def raise_bound(self, clock: Clock, timed: bool) -> None:
        """Without `timed`, by a number of steps that does not depend on the machine."""
        root, best = self.prepare().fork(), self.best
        relaxation = root.relaxation
        self._ascend_while_it_pays(root, clock, timed)
        if relaxation.dual.resources["extra_stops"].any():  # their knapsacks are slow, so they come last
            relaxation.dual.pace["packs_stops"] = True
            relaxation.ascend(
                Schedule(ASCENT.stop_packing_steps, 6 * ASCENT.last_step, timed=timed), clock, best.prove
            )
        _log.info(
            "%d steps bound %d shipments by %.2f.", relaxation.steps_taken, len(self.shipments), best.bound
        )
        if timed and not clock.over:
            branch(root, clock, best.prove)
            _log.info("Branching raised that to %.2f.", best.bound)

    def _ascend_while_it_pays(self, root: Root, clock: Clock, timed: bool) -> None:
        """Ascents of doubling length do as well as one long one, and give the dives a good root early."""
        relaxation, best = root.relaxation, self.best
        steps, share, before = ASCENT.first_steps, TIMING.ascent, -math.inf
        while not clock.over:
            turn = clock.part(share * clock.remaining) if timed else clock
            bound = relaxation.ascend(Schedule(steps, relaxation.first_step, timed=timed), turn, best.prove)
            if timed and not self.is_stretch:
                self._roots.advance(root.fork())
            # Branching needs most of the time, unless it is the ascent that is slow.
            is_first = steps == ASCENT.first_steps
            share = TIMING.second_ascent if is_first and not relaxation.is_slow else TIMING.ascent
            has_time = share * affordable(relaxation, clock, None) >= steps if timed else is_first
            if not has_time or bound - before <= ASCENT.least_gain * abs(bound):
                return
            steps, before = 2 * steps, bound

    def start_afresh(self, clock: Clock, rng: np.random.Generator, moves: int | None = None) -> Found | None:
        return self._dive(*self._roots.core(clock, moves), None, clock, rng, moves)

    def start_roughly(self, clock: Clock, rng: np.random.Generator) -> None:
        """A plan on a few itineraries, to have while the graph of them all is built."""
        root = rough_core(self.network, self.shipments, DIVING.core_width)
        root = ascended(root, root.relaxation.first_step, clock, TIMING.root)
        self._dive(root, Annealer(root.instance), None, clock, rng)

    def revise(self, clock: Clock, rng: np.random.Generator, moves: int | None = None) -> None:
        """Anneals the previous plan, with the shipments that it lacks put in."""
        assert self.previous
        annealer = self._roots.core(clock, moves)[1]
        self._anneal(annealer, Rides(*annealer.instance.rides(self.previous)), clock, rng, moves)

    def search(self, clock: Clock, rng: np.random.Generator) -> None:
        """As many attempts as there is time for, and then a longer run from the best of them."""
        seconds, population, patience = clock.remaining, self._population, 1
        for turn in count():
            if clock.stopped or (clock.over and (turn or population.best)):
                return
            root, annealer = self._roots.core(clock, None)
            needed = TIMING.dive_steps * root.relaxation.step_seconds
            needed += TIMING.annealing_seconds * len(self.shipments)
            needed *= patience * max(1.0, seconds / needed / TIMING.most_attempts) ** 0.5
            free = clock.remaining - TIMING.polish * seconds
            if turn and population.best and free < 0.6 * needed:
                self._anneal(population.best.annealer, population.best.rides, clock, rng)
                return
            own = clock.part(free / round(free / needed) if free > 1.5 * needed else max(free, needed))
            if not self._dive(root, annealer, population.crossed(root.instance, rng), own, rng):
                patience *= 2

    def repack(self, clock: Clock) -> None:
        repack(self.best, self._repacked, clock)

    def solve_exactly(self, clock: Clock, solver: str) -> None:
        try_instance(self.best, self.prepare().instance, clock, solver, proves=True)

    def breed(self, clock: Clock, rng: np.random.Generator, solver: str) -> None:
        """Makes short attempts, and lets a MILP take the best of each and of earlier ones."""
        seconds = max(0.3, min(clock.remaining / 14, 0.004 * len(self.shipments)))
        others = 0
        while not clock.over:
            result = self.start_afresh(clock.part(seconds), rng)
            if result and self.previous and result is not self._population.best:
                newest = self.best.priced
            else:
                newest = self.best.offer(result.plan) if result else None
            if newest is None or self.best.priced is None:
                seconds *= 2
                continue
            earlier = self._parents
            self._parents = sorted([*earlier, newest], key=lambda priced: priced.objective)[: TIMING.parents]
            if earlier:
                count = min(len(earlier), others + (newest.objective <= self.best.priced.objective))
                mates = [earlier[n] for n in rng.choice(len(earlier), count, replace=False)]
                turn = clock.part(TIMING.milp_patience * seconds)
                self.recombine([self.best.priced, newest, *mates], turn, solver)
                # More parents make a richer neighbourhood, but one that takes longer to solve.
                others = max(0, others + (turn.remaining > (TIMING.milp_patience - 1) * seconds) - turn.over)

    def recombine(self, parents: list[PricedPlan], clock: Clock, solver: str) -> None:
        """A MILP neighbourhood: the best plan in which each shipment keeps to its legs in the parents."""
        instance = self.prepare().instance
        keep = np.zeros(len(instance.graph.arcs), bool)
        for parent in parents:
            keep[instance.rides(parent.plan)[0]] = True
        try_instance(self.best, instance.only(keep), clock, solver, proves=False)

    def _dive(
        self,
        root: Root,
        annealer: Annealer,
        limits: Limits | None,
        clock: Clock,
        rng: np.random.Generator,
        moves: int | None = None,
    ) -> Found | None:
        """An attempt: chooses trucks from the relaxation, then anneals."""
        if clock.stopped:
            return None
        diving = clock.part(TIMING.dive * clock.remaining) if moves is None else clock
        design = dive(root, int(affordable(root.relaxation, diving, moves)), diving, rng, limits)
        if root.among is not None and not clock.over:
            annealer, design = self._roots.fitted(root.among, design)
        return self._anneal(annealer, design, clock, rng, moves)

    def _anneal(
        self,
        annealer: Annealer,
        start: Design | Rides,
        clock: Clock,
        rng: np.random.Generator,
        moves: int | None = None,
    ) -> Found | None:
        best, last = self.best, None
        for last in annealer.attempt(start, rng, clock, moves):
            best.in_hand = min(best.in_hand, last[0])
        if last is None:
            return None
        result = found(annealer, *last)
        # Against a previous plan, whatever another may save is too little for the changes that it takes.
        is_better = self._population.add(result) or (result.objective < best.objective and not self.previous)
        if is_better and best.offer(result.plan) is None:
            best.in_hand = math.inf
            best.note("A plan from the search did not pass the check and was set aside.")
        return result
