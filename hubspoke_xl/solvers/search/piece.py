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
from ..tuning import ASCENT, DIVING, POPULATION, TIMING
from .attempt import Annealer, Rides
from .population import Population, found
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
        relaxation, pace = root.relaxation, root.relaxation.dual.pace
        pace["packs_up_to"] = ASCENT.packs_up_to
        if timed:
            self._ascend_while_it_pays(root, clock)
        else:
            relaxation.ascend(Schedule(ASCENT.first_steps, relaxation.first_step), clock, best.prove)
        if relaxation.dual.resources["extra_stops"].any():  # their knapsacks are slow, so they come last
            pace["packs_stops"] = True
            relaxation.ascend(Schedule(ASCENT.packing_steps, 6 * ASCENT.last_step, timed=timed), clock, best.prove)
        _log.info("%d steps bound %d shipments by %.2f.", relaxation.steps_taken, len(self.shipments), best.bound)
        if timed and not clock.over:
            branch(root, clock, best.prove)
            _log.info("Branching raised that to %.2f.", best.bound)

    def _ascend_while_it_pays(self, root: Root, clock: Clock) -> None:
        """Ascents of doubling length do as well as one long one, and give the dives a good root early."""
        relaxation, best = root.relaxation, self.best
        steps, share, before = ASCENT.first_steps, TIMING.ascent, None
        while not clock.over:
            relaxation.ascend(Schedule(steps, relaxation.first_step, timed=True), clock.part(share * clock.remaining), best.prove)
            if not self.is_stretch:
                self._roots.advance(root.fork())
            if before is not None and best.bound - before <= ASCENT.least_gain * best.bound:
                return
            # Branching needs most of the time, unless it is the ascent that is slow.
            share = TIMING.second_ascent if before is None and not relaxation.is_slow else TIMING.ascent
            steps, before = 2 * steps, best.bound
            if share * affordable(relaxation, clock, None) < steps / 2:
                return

    def start_afresh(self, clock: Clock, rng: np.random.Generator, moves: int | None = None) -> PricedPlan | None:
        root, annealer = self._roots.core(clock, moves)
        return self._dive(root, annealer, None, clock, rng, moves)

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
        seconds, population = clock.remaining, self._population
        for turn in count():
            root, annealer = self._roots.core(clock, None)
            needed = TIMING.dive_steps * root.relaxation.step_seconds + TIMING.annealing_seconds * len(self.shipments)
            needed *= max(1.0, seconds / needed / TIMING.most_attempts) ** 0.5
            free = clock.remaining - TIMING.polish * seconds
            if clock.over or (turn and population.best and free < 0.6 * needed):
                break
            own = clock.part(free / round(free / needed) if free > 1.5 * needed else max(free, needed))
            crosses = len(population) > 1 and rng.random() < POPULATION.crossing * min(1, len(population) / 4)
            self._dive(root, annealer, population.crossed(root.instance, rng) if crosses else None, own, rng)
            _log.info("   %s %.1f %s", crosses, needed, [round(m.objective) for m in population._members])
        if (best := population.best) and not clock.over:
            self._anneal(best.annealer, best.rides, clock, rng)

    def repack(self, clock: Clock) -> None:
        repack(self.best, self._repacked, clock)

    def solve_exactly(self, clock: Clock, solver: str) -> None:
        try_instance(self.best, self.prepare().instance, clock, solver, proves=True)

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
    ) -> PricedPlan | None:
        """An attempt: chooses trucks from the relaxation, then anneals."""
        if clock.stopped:
            return None
        diving = clock.part(TIMING.dive * clock.remaining) if moves is None else clock
        design = dive(root, int(affordable(root.relaxation, diving, moves)), diving, rng, limits)
        return self._anneal(annealer, design, clock, rng, moves)

    def _anneal(
        self,
        annealer: Annealer,
        start: Design | Rides,
        clock: Clock,
        rng: np.random.Generator,
        moves: int | None = None,
    ) -> PricedPlan | None:
        last = None
        for last in annealer.attempt(start, rng, clock, moves):
            self.best.in_hand = min(self.best.in_hand, last[0])
        if last is None:
            return None
        objective, rides = last
        if not self._population.add(found(objective, annealer, rides)) and self.previous:
            return self.best.priced  # whatever it may save is too little for the changes that it takes
        priced = self.best.offer(annealer.instance.plan(rides.arcs, rides.loads))
        if priced is None:
            self.best.in_hand = math.inf
            self.best.note("A plan from the search did not pass the check and was set aside.")
        return priced
