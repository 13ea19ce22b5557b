"""Every number that steers the search and the bound, and none that a rule or a proof depends on.

They were set on the cases of docs/benchmarks.md. Compiled code reads them as constants.
"""

from typing import NamedTuple


class Ascent(NamedTuple):
    """A multiplier's step is a share of the geometric mean of itself and all that its shipment pays.

    By the latter alone, a cheap truck's multipliers overshoot; by itself alone, one near zero hardly moves.
    """

    first_step: float = 0.15
    many_links: int = 120  # to a shipment, past which the first step is smaller
    last_step: float = 0.001
    least_scale: float = 0.02  # of the mean shipment's cost, so that a free shipment's multipliers move too
    least_share: float = 0.005  # of what a shipment pays, added to each multiplier for the size of its step
    limit_share: float = 0.1  # of its cost alone, likewise, where a lane or site has limits but no price
    momentum: float = 0.9
    brief_momentum: float = 0.75  # for an ascent of fewer steps than the next
    brief: int = 100
    first_steps: int = 500
    least_gain: float = 0.002  # of the bound, from one ascent, for which another twice as long follows
    stop_packing_steps: int = 225
    attention: float = 0.02  # the weight of each step in the average number of trucks
    sifts_every: int = 16  # steps
    margin: float = 2.0  # steps' worth, by which a sifted path may be longer than the shortest
    least_margin: float = 0.005  # of what a shipment pays, on top of that
    together: float = 3.0  # times a step, for each share by which a contract is over- or underused
    quota_step: float = 0.4  # of a quota's surcharge, in steps times the price of a truck
    strain: float = 0.4  # of a pool's scarcest measure, past which a second is blended with it
    blending: float = 1.5  # steps, for each truckload by which one measure was fuller
    packs_up_to: int = 50  # shipments to a truck, below which a knapsack is solved
    lump: float = 0.05  # of a truck, past which that keeps a shipment whole
    packing_nodes: int = 40
    packing_tolerance: float = 0.0005  # of a truck's price


class Diving(NamedTuple):
    root_steps: int = 500  # at most; more give no better trucks
    root_last_step: float = 0.003
    restless: float = 3.0  # times that last step, with many links: more of the good paths then get votes
    rarity: float = 0.12  # of a shipment's cost, by which a truck in e times less demand counts as dearer
    core_first_step: float = 0.1
    core_width: int = 50  # arcs a shipment, where many hubs or long waits give far more
    renewal_steps: int = 1000  # that there must be time for, if a core is to be chosen anew
    rough_past: int = 150  # arcs a shipment, past which a first plan does not wait for the root
    lone_truck: float = 3.0  # times dearer that a truck to a customer then counts than a full one
    spare_day: float = 1.0  # of the shortest path: what leaving on other than the chosen weekdays then adds
    settling_steps: int = 160  # before a dive within limits
    sure: float = 0.98  # that a site or lane is open, past which it is not probed
    probing_noise: float = 0.3  # in their order
    probing_steps: int = 72  # at most
    harmless: float = 0.001  # of the bound: a rise past this has the other way probed too
    rounds: int = 30  # about what a dive takes
    steps: int = 50  # at most, after each round
    least_steps: int = 6
    step: float = 0.03
    whole: float = 0.1  # of a truck; this near a whole number needs no rounding
    upward: float = 0.15  # a truck too many does less harm than one too few
    kin: float = 0.6  # how much the same truck on other days counts
    crowd: int = 8  # one more is rounded down at a time for each so many rivals
    noise: float = 0.1  # in the order of rounding


class Branching(NamedTuple):
    splitting: float = 0.5  # the power of the number of groups by which more of them count as better
    steps: int = 96  # for a new leaf
    first_step: float = 0.03
    last_step: float = 0.003
    ascents: int = 2  # that a leaf has had before it is split
    patience: int = 2  # and how many more, while it is below its parent
    more_steps: int = 160  # for its second ascent; each after that is twice as long, and finer
    later_step: float = 0.012
    finest_step: float = 0.0007
    fleet_step: float = 0.7  # of a surcharge, in steps times the price of a truck
    fleets: tuple[float, ...] = (5.0, 2.5)  # how much more a site's trucks count than a pool's, and a lane's
    whole: float = 0.05  # of a truck; this near a whole number is not worth a branch
    trial: float = 0.3  # of its time, after which it ends unless it is set to gain this share of the bound:
    least_gain: float = 0.001


ASCENT, DIVING, BRANCHING = Ascent(), Diving(), Branching()


class Annealing(NamedTuple):
    first_heat: float = 0.05  # as shares of the price of a truck, or for small moves of a parcel
    last_heat: float = 0.005
    parcel: float = 0.3  # its price, as a share of the mean shipment's cost
    repacking_heat: float = 0.02  # of the usual heat, for a move that changes nothing but tidiness
    tidiness: float = 0.1  # of a truck's price: the reward for a full truck beside an empty one
    truck_work: float = 0.7  # the share of all work that goes to moves of trucks
    contract_work: float = 0.1  # and to moves of whole lanes and sites
    most_blink: float = 0.05  # the chance that insertion overlooks a load, drawn anew for each move
    discounting: float = 0.5  # the chance that a move sees only a random share of a new truck's price
    by_customer: float = 0.5  # the chance that it puts lots back by customer, where trucks may stop
    upheaval: float = 0.02  # of a shipment's cost alone: what a new leg must save against the previous plan
    shadow: float = 0.9  # of a factory's shadow price; less than all, so that a full one stays full
    shortfall_rise: float = 1.3  # of the price of missing a minimum volume, at each look while one is missed
    shortfall_fall: float = 0.97


class Moves(NamedTuple):
    """Chances, unless whole numbers."""

    most_picked: int = 600  # shipments
    whole_waybills: float = 0.5  # that a small move takes waybills whole
    stranger: float = 0.2  # that a small move around unplaced shipments takes any other too
    few_loads: int = 8  # that a small move draws from, at most
    small_load: int = 6  # shipments, up to which it may be taken whole
    free_truck: float = 0.1  # that a small move is offered new trucks
    drop: float = 0.86  # that a move of trucks starts by emptying one
    reload: float = 0.35  # that this truck is offered again
    drop_second: float = 0.19
    add: float = 0.75  # that new trucks are offered in its place
    add_second: float = 0.2
    neighbours: int = 5  # trucks nearby whose freight bids too, at most
    neighbours_gainers: float = 0.7  # that freight which would gain on such a truck bids too
    itineraries: int = 20  # drawn at most, to find trucks worth offering
    both_trucks: float = 0.2  # that an itinerary gets a new truck where it has one already
    lane_not_site: float = 0.7  # that a move of contracts closes a lane
    swap_site: float = 0.6  # that it opens another site for the one it closes


class Tolls(NamedTuple):
    least_lots: int = 11  # fewer are put back greedily
    rounds: int = 16
    stiffening: float = 1.25  # each round, so that heavy lots settle first and light ones fill the gaps
    first_toll: float = 0.4  # on a new truck, as a share of its price
    leeway: float = 1 / 16  # of a truck's price, by which loading may turn out better than the tolls foresee
    most_bids: int = 40  # of a lot
    most_arcs: int = 1500  # that are looked at for them


ANNEALING, MOVES, TOLLS = Annealing(), Moves(), Tolls()


class Populating(NamedTuple):
    size: int = 8
    crossing: float = 0.7  # the chance that an attempt is held to the trucks of two members
    elitism: float = 1.0  # the power of a member's rank by which it is less often one of them


POPULATION = Populating()


class Timing(NamedTuple):
    """Shares of time, and the sizes of the pieces that it is shared among."""

    block_shipments: int = 6000
    least_block: int = 1500  # shipments
    block_arcs: int = 1_000_000
    largest_block: int = 3_000_000  # arcs, past which even a short period is cut
    stretch_arcs: int = 3_000_000
    most_arcs: int = 20_000_000  # of a piece that cannot be cut; an arc takes some 300 bytes at the peak
    kept_arcs: int = 8_000_000  # of all blocks, past which each is visited once and then forgotten
    check_seconds: float = 3e-5  # for each shipment, kept back to put the plan together and check it
    bound: float = 0.35  # of all cores' time, at least
    bound_seconds: float = 3e-6  # for each arc, to come within about a percent of the best bound
    setup_seconds: float = 2e-6  # for each arc, as is the next
    least_seconds: float = 1.5e-6  # that a step is given
    least_bound_seconds: float = 0.2
    ascent: float = 0.7  # of the bound's time at most
    second_ascent: float = 0.2
    remote: float = 0.88  # where a cluster is given; the rest is for what does not come back
    revision: float = 0.35  # of a block's time, for a start from the previous plan
    first_plan: float = 0.08
    first_plan_seconds: float = 1e-5  # for each arc, at most
    two_plans_seconds: float = 4e-5  # for each arc, below which there is no first plan before the search
    root: float = 0.15  # of an attempt at most, for the ascent that it starts from
    wide_root: float = 0.35  # the same, where that also chooses the core
    core: float = 0.15  # of what is left, for the ascent on the core
    dive: float = 0.45  # of what is left then
    dive_steps: int = 1300  # that an attempt has time for
    annealing_seconds: float = 7e-4  # for each shipment, likewise
    most_attempts: int = 16  # past which they get longer too
    polish: float = 0.2  # of the search
    milp_arcs: int = 45_000  # up to which MILPs improve on the search and the bound
    milp_shipments: int = 1200
    milp_seconds: float = 4.0  # the least that is worth starting them for
    milp_patience: float = 3.0  # times the length of an attempt
    parents: int = 12  # plans kept to be recombined
    exact_alone: float = 0.35  # of a block's time, if only one core works on it
    exact: float = 0.85  # of one core's, if there are more


TIMING = Timing()
