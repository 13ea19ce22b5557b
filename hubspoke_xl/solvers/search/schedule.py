"""Which core works on which piece, and for what share of its time."""

import math

from ..tuning import TIMING
from .piece import Piece
from .tasks import Step, Task, total_share


def repeatable_schedule(
    parts: list[Piece], blocks: list[Piece], cores: int, moves: float
) -> list[list[Task]]:
    """One attempt a block, of so many moves a shipment, so that neither time nor cores decide the result."""
    jobs = [[Task(_only_step(b), b, b.arcs, int(moves * len(b.shipments)))] for b in blocks]
    return _dealt_out(jobs + [[Task(Step.BOUND, part, TIMING.bound * part.arcs, 0)] for part in parts], cores)


def _only_step(block: Piece) -> Step:
    return Step.REVISE if block.previous else Step.FIRST_PLAN


def timed_schedule(
    parts: list[Piece], blocks: list[Piece], cores: int, seconds: float, milp: bool
) -> list[list[Task]]:
    """Shares are in seconds."""
    total, arcs = seconds * cores, max(1, sum(block.arcs for block in blocks))
    needed = TIMING.bound_seconds * sum(part.arcs for part in parts)
    bounding = min(total / 2, max(needed, TIMING.bound * total))
    copies = math.ceil(cores / max(1, len(blocks)))
    jobs, schedule = [], []
    for part in parts:
        share = bounding * part.arcs / sum(part.arcs for part in parts)
        # The exact model does more for a small part than branching does.
        share = min(seconds, share / 4 if milp and _suits_milp(part) else share)
        is_needed = share > TIMING.least_bound_seconds or part not in blocks  # a plan brings a rough bound
        if is_needed and part.setup_seconds < seconds:
            jobs.append([Task(Step.BOUND, part, share)])
    planning = total - total_share([task for job in jobs for task in job])
    if len(blocks) < cores:  # each core takes its bounds, and then plans for the rest of its time
        schedule = [*_dealt_out(jobs, cores), *([] for _ in range(cores))][:cores]
        for core, tasks in enumerate(reversed(schedule)):
            if blocks and (own := seconds - total_share(tasks)) > seconds / 20:
                block = blocks[core % len(blocks)]
                proves = core < len(blocks) and block in parts
                steps = _steps(block, own, milp, TIMING.exact * proves if copies > 1 else TIMING.exact_alone)
                tasks += [task for task in steps if core < len(blocks) or task.step > Step.FIRST_PLAN]
        return [sorted(tasks, key=lambda task: task.step) for tasks in schedule if tasks]
    for block in blocks:
        own = planning * block.arcs / arcs
        once = [Task(_only_step(block), block, own)]
        jobs.append(
            once
            if arcs > TIMING.kept_arcs
            else _steps(block, own, milp, TIMING.exact_alone * (block in parts))
        )
    return _dealt_out(jobs, cores)


def _suits_milp(piece: Piece) -> bool:
    return piece.arcs <= TIMING.milp_arcs and len(piece.shipments) <= TIMING.milp_shipments


def _steps(block: Piece, seconds: float, milp: bool, exact: float) -> list[Task]:
    if milp and _suits_milp(block) and seconds > TIMING.milp_seconds:
        # The exact model comes last, since a good plan lets it discard most of its tree.
        steps = [(Step.FIRST_PLAN, 0.02), (Step.BREED, 0.98 - exact), (Step.EXACT, exact)]
    elif block.is_slow_to_start:
        steps = [(Step.ROUGH_PLAN, 0.01), (Step.SEARCH, 0.99)]
    else:
        has_time = seconds > TIMING.two_plans_seconds * block.arcs
        first = min(TIMING.first_plan, TIMING.first_plan_seconds * block.arcs / seconds) if has_time else 0.0
        steps = [(Step.FIRST_PLAN, first), (Step.SEARCH, 1 - first)]
    if block.previous:
        rest = [(step, (1 - TIMING.revision) * share) for step, share in steps if step > Step.FIRST_PLAN]
        steps = [(Step.REVISE, TIMING.revision), *rest]
    return [Task(step, block, share * seconds) for step, share in steps if share]


def _dealt_out(jobs: list[list[Task]], cores: int) -> list[list[Task]]:
    schedule: list[list[Task]] = [[] for _ in range(cores)]
    for job in sorted(jobs, key=total_share, reverse=True):
        min(schedule, key=total_share).extend(job)
    return [sorted(tasks, key=lambda task: task.step) for tasks in schedule if tasks]
