"""The paper's lemmas and theorem, against brute force on small networks, most not metric."""

import itertools
import math
from fractions import Fraction

import numpy as np
import oracle
import pytest
from sampling import seeds
from scipy.optimize import linprog

import arcroute
from arcroute import InputError, Problem, paper

SEEDS = seeds(50)


def unit_case(seed):
    edges, k = oracle.random_edges(seed), 3 + seed % 3
    return edges, k, Problem.from_edges(edges, depot=0, capacity=k)


def steps_of(edges, tour):
    tasks = oracle.tasks_of(edges)
    return [
        (*tasks[task][:2][:: -1 if back else 1], tasks[task][2])
        for task, back in zip(tour.tasks, tour.backwards, strict=True)
    ]


def cut_cost(steps, cuts, distance):
    limits = itertools.pairwise([0, *cuts, len(steps)])
    return sum(oracle.route_cost(steps[a:b], distance) for a, b in limits)


@pytest.mark.parametrize("seed", SEEDS)
def test_lemmas_on_the_tours_and_bounds(seed):
    edges, k, problem = unit_case(seed)
    tasks, distance = oracle.tasks_of(edges), oracle.distances(edges)
    optimum, postman = oracle.optimum(edges, k), oracle.optimum(edges)
    required, mst = sum(task[2] for task in tasks), oracle.spanning_tree_cost(edges)
    delta = sum(distance[0][u] + cost + distance[0][v] for u, v, cost, _ in tasks) / 2

    bounds = paper.lower_bounds(problem)
    assert (bounds.tree, bounds.delta) == (mst, delta)
    assert bounds.matching == required + oracle.t_join_cost(edges, oracle.odd_nodes(tasks))
    assert bounds.radial == math.ceil(2 * delta / min(k, len(tasks)))
    assert bounds.best <= optimum

    h1, h2 = paper.tree_first_tour(problem), paper.matching_first_tour(problem)
    for tour in h1, h2:
        assert sorted(tour.tasks) == list(range(len(tasks)))
        assert postman <= tour.cost == oracle.route_cost(steps_of(edges, tour), distance)
        # The lemma on H2, which the last section proves for H1 too.
        assert tour.cost <= optimum + 2 * mst - 2 * required
        assert k * paper.jitp(problem, tour).cost <= 2 * delta + (k - 1) * tour.cost
    assert h1.cost <= mst + postman / 2


@pytest.mark.parametrize("method", ["paper", "jansen"])
def test_theorem(method):
    for seed in SEEDS:
        edges, k, problem = unit_case(seed)
        plan, optimum = arcroute.solve(problem, method=method), oracle.optimum(edges, k)
        assert plan.lower_bound <= optimum <= plan.cost <= plan.guarantee * optimum, seed
        if len(oracle.tasks_of(edges)) > k:
            assert plan.guarantee == float(paper.paper_ratio(k))
        assert plan.optimal == (plan.cost == plan.lower_bound)


def test_algorithm_1_partitions_the_cheaper_tour():
    winners = set()
    for seed in range(250):
        problem = Problem.from_edges(
            oracle.grid_edges(4, seed, required=0.3), depot=0, capacity=3, unit_demand=True
        )
        h1, h2 = paper.tree_first_tour(problem), paper.matching_first_tour(problem)
        if h1.cost != h2.cost and (h1.cost < h2.cost) not in winners:
            winners.add(h1.cost < h2.cost)
            plan = paper.approximate(problem)
            assert (plan.details["h1"], plan.details["h2"]) == (h1.cost, h2.cost)
            assert plan.cost == paper.jitp(problem, min(h1, h2, key=lambda tour: tour.cost)).cost
            assert arcroute.solve(problem, method="jansen").cost == paper.jitp(problem, h1).cost
        if len(winners) == 2:
            break
    assert winners == {True, False}


def test_jitp_takes_the_best_offset():
    for seed in seeds(30):
        edges, k, problem = unit_case(seed)
        tour, distance = paper.tree_first_tour(problem), oracle.distances(edges)
        steps = steps_of(edges, tour)
        costs = (cut_cost(steps, range(i, len(steps), k), distance) for i in range(1, k + 1))
        assert paper.jitp(problem, tour).cost == min(costs), seed


@pytest.mark.parametrize("seed", seeds(36))
def test_any_demands(seed):
    edges, capacity = oracle.random_edges(seed, demands=(1, 5)), 5 + seed % 6
    problem = Problem.from_edges(edges, depot=0, capacity=capacity)
    tour, distance = paper.matching_first_tour(problem), oracle.distances(edges)
    steps = steps_of(edges, tour)
    demands = [oracle.tasks_of(edges)[task][3] for task in tour.tasks]
    costs = [
        cut_cost(steps, cuts, distance)
        for count in range(len(steps))
        for cuts in itertools.combinations(range(1, len(steps)), count)
        if max(map(sum, np.split(demands, cuts))) <= capacity
    ]
    assert paper.optimal_partition(problem, tour).cost == min(costs)

    plan, optimum = paper.approximate(problem), oracle.optimum(edges, capacity)
    assert plan.lower_bound <= optimum <= plan.cost <= plan.guarantee * optimum
    assert plan.guarantee <= float(paper.general_ratio(capacity))


@pytest.mark.parametrize(("k", "exact"), [(1, paper.single_trips), (2, paper.paired_trips)])
def test_one_or_two_tasks_a_vehicle_are_exact(k, exact):
    for seed in SEEDS:
        edges = oracle.random_edges(seed, demands=(3, 3))
        problem = Problem.from_edges(edges, depot=0, capacity=3 * k + 2)
        plan = paper.approximate(problem)
        assert exact(problem).cost == plan.cost == oracle.optimum(edges, 3 * k), seed
        assert (plan.optimal, plan.guarantee) == (True, 1)


def test_chinese_postman_is_optimal():
    for seed in seeds(30):
        edges = [edge[:3] for edge in oracle.random_edges(seed)]
        plan = paper.chinese_postman(Problem.from_edges(edges, depot=0))
        expected = sum(e[2] for e in edges) + oracle.t_join_cost(edges, oracle.odd_nodes(edges))
        assert (plan.cost, plan.optimal, plan.guarantee, len(plan.routes)) == (expected, True, 1, 1)


def test_rural_postman_is_within_three_halves():
    for seed in SEEDS:
        edges = oracle.random_edges(seed, demands=(1, 5))
        plan, optimum = (
            paper.rural_postman(Problem.from_edges(edges, depot=0)),
            oracle.optimum(edges),
        )
        assert plan.guarantee in (1, 1.5)
        assert plan.lower_bound <= optimum <= plan.cost <= plan.guarantee * optimum, seed


def test_functions_refuse_problems_outside_their_case():
    uneven = Problem.from_edges([(0, 1, 1, 2), (1, 2, 1, 0), (2, 3, 1, 3)], depot=0, capacity=4)
    tour = paper.tree_first_tour(uneven)
    for call, cause in (
        (lambda: paper.jitp(uneven, tour), "equal demands"),
        (lambda: paper.paired_trips(uneven), "any two tasks"),
        (lambda: paper.rural_postman(uneven), "one vehicle"),
        (lambda: paper.chinese_postman(uneven), "not connected"),
        (lambda: paper.optimal_partition(uneven, paper.Tour((0,), (False,), 2)), "each task"),
    ):
        with pytest.raises(InputError, match=cause):
            call()


def max_min(k, *, nodes_only):
    """The paper's program: the most that min(f, g) can be, over alpha_1 >= alpha_2 >= ..."""
    i = np.arange(1, k + 2)
    first = i == 1
    f = 2 / k * (1 - i) - first * (k - 1) / (2 * k)
    g = 2 - 2 / k * i - first * (k - 1) / k
    falling = np.eye(k + 1, k=1)[:-1] - np.eye(k + 1)[:-1]
    rows = np.vstack([-f, -g, np.ones(k + 1), -np.ones(k + 1), falling])
    limits = np.r_[(5 * k - 3) / (2 * k), (2 * k - 1) / k, 1, -nodes_only, np.zeros(k)]
    ratio = np.arange(len(rows)) < 2
    return -linprog(np.r_[np.zeros(k + 1), -1], np.c_[rows, ratio], limits).fun


@pytest.mark.parametrize("k", [*range(3, 30), 100])
def test_closed_forms_solve_the_max_min_program(k):
    assert float(paper.paper_ratio(k)) == pytest.approx(max_min(k, nodes_only=False))
    assert float(paper.node_ratio(k)) == pytest.approx(max_min(k, nodes_only=True))
    assert paper.paper_ratio(k) < paper.jansen_ratio(k)


def test_general_ratio_has_the_papers_two_forms():
    assert paper.general_ratio(10) == Fraction(7, 2) - Fraction(3, 10)
    assert paper.general_ratio(9) == Fraction(3, 2) + Fraction(9, 5) - Fraction(3, 10)


def test_lemma_on_alpha():
    """For each route of an optimal plan, and then for the plan, with its routes' α averaged."""
    parities = set()
    for seed in SEEDS:
        edges, k, problem = unit_case(seed)
        plan = arcroute.solve(problem, method="exact", iterations=0)
        assert plan.cost == oracle.optimum(edges, k)
        distance, weighted, deltas = oracle.distances(edges), np.zeros(k), 0
        for route in plan.routes:
            steps = [(s.start, s.end, s.cost) for s in route.walk if s.task is not None]
            stops = [0, *(node for step in steps for node in step[:2]), 0]
            gaps = [distance[a][b] for a, b in zip(stops[::2], stops[1::2], strict=True)]
            # α_i times the route's cost: the i-th deadheads from its two ends, or the middle one.
            shares = np.bincount([min(i, len(steps) - i) for i in range(len(gaps))], gaps, k)
            delta = sum(distance[0][u] + cost + distance[0][v] for u, v, cost in steps) / 2
            own = [(*step, 1) for step in steps] + [(*edge[:3], 0) for edge in edges]
            assert delta <= k / 2 * route.cost - shares @ np.arange(k)
            assert oracle.spanning_tree_cost(own) <= route.cost - shares.max() / 2
            assert sum(step[2] for step in steps) == route.cost - shares.sum()
            weighted, deltas = weighted + shares, deltas + delta
            parities.add(len(steps) % 2)
        assert deltas <= k / 2 * plan.cost - weighted @ np.arange(k)
        assert oracle.spanning_tree_cost(edges) <= plan.cost - weighted.max() / 2
    assert parities == {0, 1}
