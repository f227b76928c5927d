"""Each tool's route from a plain list of streams to its targets, with nothing kept between runs.

Run as a script in a tool's own environment, it times what standard input asks for.
"""

import json
import sys
import time

DTMIN = 10
STEAM, WATER = (460, 459), (5, 15)


def henwright_problem(streams, costs=True):
    import henwright as hw

    return hw.Problem(
        dtmin=DTMIN,
        streams=[hw.Stream(name, supply, target, cp, h=h) for name, supply, target, cp, h in streams],
        utilities=[
            hw.Utility("steam", "hot", *STEAM, h=2, price=100),
            hw.Utility("water", "cold", *WATER, h=1, price=10),
        ],
        costs=hw.Costs(hw.CostLaw(8000, 500, 0.8), annual_factor=0.3) if costs else None,
    )


def henwright_energy(streams):
    import henwright as hw

    energy = hw.targets(henwright_problem(streams, costs=False), ["energy"])["energy"]
    return energy.hot, energy.cold


def henwright_four(streams):
    import henwright as hw

    found = hw.targets(henwright_problem(streams), ["energy", "units", "area", "cost"])
    assert found["cost"].total > 0
    return found["energy"].hot, found["energy"].cold, found["area"].total


def pina(streams):
    from pina import PinchAnalyzer, make_stream

    analyzer = PinchAnalyzer(DTMIN / 2)
    analyzer.add_streams(*(make_stream(cp * (supply - target), supply, target) for _, supply, target, cp, _ in streams))
    return analyzer.hot_utility_target, analyzer.cold_utility_target


def pyheatintegration(streams):
    from pyheatintegration import GrandCompositeCurve, Stream

    sides = [Stream(supply, target, cp * abs(supply - target), id_=name) for name, supply, target, cp, _ in streams]
    heats = GrandCompositeCurve(sides, DTMIN).heats
    return heats[-1], heats[0]


def openpinch(streams):
    from OpenPinch import PinchProblem

    def side(name, supply, target, h, **rest):
        return {"name": name, "t_supply": supply, "t_target": target, "htc": h, "dt_cont": DTMIN / 2, **rest}

    sides = [side(name, a, b, h, zone="plant", heat_flow=cp * abs(a - b)) for name, a, b, cp, h in streams]
    bought = [
        side("steam", *STEAM, 2, type="Hot", price=10, heat_flow=0),
        side("water", *WATER, 1, type="Cold", price=1, heat_flow=0),
    ]
    found = PinchProblem({"streams": sides, "utilities": bought}).target.heat_exchanger_area_and_cost()
    return float(found.hot_utility_target), float(found.cold_utility_target), float(found.area)


def timed(run):
    start = time.perf_counter()
    answer = run()
    return time.perf_counter() - start, answer


if __name__ == "__main__":
    for line in sys.stdin:
        name, streams = json.loads(line)
        print(json.dumps(timed(lambda name=name, streams=streams: globals()[name](streams))), flush=True)
