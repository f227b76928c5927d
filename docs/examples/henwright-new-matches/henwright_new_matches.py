"""A retrofit search that adds one exchanger at a time, wherever it gains most."""

from copy import deepcopy
from itertools import product

import henwright as hw


def with_one_more(network, problem):
    """The network with a new exchanger, at each pair of places on a hot and a cold stream."""
    paths, name = network["paths"], f"new {len(network['units'])}"
    places = {"hot": [], "cold": []}
    for stream in problem.streams:
        places[stream.kind] += [(stream.name, at) for at in range(len(paths[stream.name]) + 1)]
    for (hot, on_hot), (cold, on_cold) in product(places["hot"], places["cold"]):
        changed = deepcopy(network)
        changed["units"].append({"name": name, "hot": hot, "cold": cold, "load": 0})
        changed["paths"][hot].insert(on_hot, name)
        changed["paths"][cold].insert(on_cold, name)
        yield changed


class NewMatches(hw.RetrofitSearch):
    name = "new-matches"
    summary = "The best new exchanger, and then the best to add to that"

    def search(self, task: hw.RetrofitTask, budget: hw.Budget) -> None:
        best, most, rounds = task.network, 0.0, task.goal.changes if "new" in task.goal.allow else 0
        for number in range(rounds + 1):
            for candidate in with_one_more(best, task.problem) if number else [best]:
                if budget.spent:
                    return
                budget.report(f"Trying networks with {number} new exchanger(s)")
                network = task.optimise(candidate)
                if network and not (found := task.evaluate(network)).objection:
                    task.propose(network)
                    if found.gain > most:
                        best, most = network, found.gain


@hw.hookimpl
def henwright_retrofit_searches() -> list[hw.RetrofitSearch]:
    return [NewMatches()]
