"""The default method: exact where that finishes, otherwise search, MILP neighbourhoods and the bound."""

from ..model.problem import Problem
from ..network.network import Network
from .clock import Clock
from .exact import try_exact
from .incumbent import Incumbent
from .search import solve_by_search
from .threads import Workers

_SMALL = 50  # shipments, up to which exact is tried first
_MODEST = 120  # up to which it gets a brief try, which often suffices for parcels


def is_small(problem: Problem) -> bool:
    return len(problem.shipments) <= _SMALL


def solve_auto(best: Incumbent, network: Network, clock: Clock, workers: Workers) -> None:
    solver = best.problem.settings.solver
    if is_small(best.problem):
        try_exact(
            best, network, clock.part(min(max(3.0, clock.remaining / 3), 0.6 * clock.remaining)), solver
        )
    elif len(best.problem.shipments) <= _MODEST and best.problem.settings.iteration_limit is None:
        try_exact(best, network, clock.part(min(4.0, clock.remaining / 12)), solver)
    if not best.settled:
        # On models beyond the small ones, HiGHS closes the gap several times faster than CBC.
        solve_by_search(best, network, clock, workers, "HiGHS" if solver.upper() == "CBC" else solver)
