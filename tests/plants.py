"""Plants for tests: random ones, and arithmetic on them that shares nothing with henwright."""

import csv
import math
import random
import warnings
from itertools import pairwise

import numpy as np

import henwright as hw
from henwright.reading import locate
from problems import COSTS, problem

FURNACE = hw.Utility("furnace", "hot", 700, 600, h=0.2, price=200)
WATER = hw.Utility("water", "cold", 5, 15, h=1, price=10)
ENDS = "hot_in", "hot_out", "cold_in", "cold_out"


def quietly(call, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=hw.HenwrightWarning):
        return call(*arguments, **options)


def crude(path=None):
    return quietly(hw.Session.create, hw.load_problem("example:crude-train"), path, network="example:crude-train")


def crude_rows():
    return list(csv.reader(locate("example:crude-train", exchangers=True).read_text("utf-8").splitlines()))


def plant(streams, units, paths=None, costs=COSTS, **rest):
    """Each unit is (name, hot, cold, load), and then perhaps its other keys."""
    listed = [dict(zip(("name", "hot", "cold", "load"), unit, strict=False)) | dict(*unit[4:]) for unit in units]
    made = problem(*streams, **{"utilities": [FURNACE, WATER], "costs": costs, **rest})
    return hw.Session.create(made, network={"units": listed, "paths": paths or {}})


def loads(result):
    return {unit.name: unit.load for unit in result.network.units}


def random_plant(seed, pairs=3, exchangers=8, bent=True, flats=True):
    """A problem and a complete network, with splits, bypasses, shells, and matches in any order on their streams.

    Hot streams keep above 220 °C in the exchangers and cold ones below 210, so nothing crosses.
    """
    rng = random.Random(seed)

    def stream(name, marks):
        marks = marks if bent and rng.random() < 0.6 else [marks[0], marks[-1]]
        if flats and len(marks) > 2 and rng.random() < 0.4:
            marks.insert(1, marks[1])
        size, parts = rng.uniform(5, 50), []
        for a, b in pairwise(marks):
            heat = {"duty": 40 * size} if a == b else {"cp": size * rng.uniform(0.8, 1.25)}
            parts.append(hw.Segment(a, b, h=rng.choice([0.3, 0.8, 2]), **heat))
        return hw.Stream(name, segments=parts)

    hot = [stream(f"H{n}", [rng.uniform(330, 400), rng.uniform(290, 320), 250, 120]) for n in range(pairs)]
    cold = [stream(f"C{n}", [rng.uniform(20, 80), rng.uniform(100, 140), 170, 310]) for n in range(pairs)]
    sides = [(rng.choice(hot), rng.choice(cold)) for _ in range(exchangers)]
    on = {s.name: [] for s in hot + cold}
    for count, pair in enumerate(sides):
        for side in pair:
            on[side.name].append(f"X{count}")
    units = {
        f"X{n}": {
            "name": f"X{n}",
            "hot": h.name,
            "cold": c.name,
            "load": rng.uniform(0.6, 1) * min(0.33 * s.heat / len(on[s.name]) for s in (h, c)),
            "shells": rng.choice([None, None, 2, 3]),
        }
        for n, (h, c) in enumerate(sides)
    }
    paths = {}
    for side in hot + cold:
        names, path = rng.sample(on[side.name], len(on[side.name])), []
        while names:
            taken = [names.pop() for _ in range(min(len(names), rng.choice([1, 1, 1, 2, 3])))]
            branches = [taken[:1], taken[1:]] if len(taken) > 1 else [taken]
            flows = [sum(units[n]["load"] for n in branch) * rng.uniform(0.9, 1.1) for branch in branches]
            if rng.random() < 0.15:
                branches, flows = [*branches, []], [*flows, 0.15 * sum(flows)]
            split = [{"fraction": flow / sum(flows), "path": b} for flow, b in zip(flows, branches, strict=True)]
            path.append({"split": split} if len(split) > 1 else taken[0])
        pair = {"hot": side.name, "cold": "water"} if side.kind == "hot" else {"hot": "furnace", "cold": side.name}
        left = side.heat - sum(units[name]["load"] for name in on[side.name])
        units[f"U{side.name}"] = {"name": f"U{side.name}", **pair, "load": left}
        paths[side.name] = [*path, f"U{side.name}"]
    retrofit = hw.RetrofitCosts(hw.CostLaw(3000, 600, 0.7), move=7000, split=5000)
    costs = hw.Costs(COSTS.exchanger, cooler=hw.CostLaw(2000, 300, 0.9), interest=0.08, years=6, retrofit=retrofit)
    return problem(*hot, *cold, utilities=[FURNACE, WATER], costs=costs), {"units": [*units.values()], "paths": paths}


def effectiveness(ntu, ratio, shells=None):
    """By Incropera's table, with the least CP's NTU and `ratio` at most 1."""
    if shells is None:
        if ratio == 1:
            return ntu / (1 + ntu)
        return (1 - math.exp(-ntu * (1 - ratio))) / (1 - ratio * math.exp(-ntu * (1 - ratio)))
    root = math.hypot(1, ratio)
    fall = math.exp(-ntu / shells * root)
    one = 2 / (1 + ratio + root * (1 + fall) / (1 - fall))
    if ratio == 1:
        return shells * one / (1 + (shells - 1) * one)
    grown = ((1 - one * ratio) / (1 - one)) ** shells
    return (grown - 1) / (grown - ratio)


def rated_by_substitution(streams, paths, exchangers):
    """For constant CPs, and heaters and coolers at the streams' ends. `streams` has each one's supply and CP, and
    `exchangers` each one's hot, cold, UA and shells.
    """
    found = dict.fromkeys(exchangers, 0.0)

    def walk(stream, path, temperature, cp):
        for item in path:
            if isinstance(item, dict):
                temperature = sum(
                    b["fraction"] * walk(stream, b["path"], temperature, cp * b["fraction"]) for b in item["split"]
                )
            elif item in exchangers:
                feeds[item, stream] = temperature, cp
                temperature += found[item] / cp * (-1 if exchangers[item][0] == stream else 1)
        return temperature

    for _ in range(400):
        feeds = {}
        for name, (supply, cp) in streams.items():
            walk(name, paths[name], supply, cp)
        for name, (hot, cold, ua, shells) in exchangers.items():
            (t_hot, cp_hot), (t_cold, cp_cold) = feeds[name, hot], feeds[name, cold]
            least, most = sorted((cp_hot, cp_cold))
            found[name] += 0.5 * (
                effectiveness(ua / least, least / most, shells) * least * (t_hot - t_cold) - found[name]
            )
    return found


def integrated_ua(hot, cold):
    """∫ dQ/ΔT, counter-current. Each side is its corners, as (heat from its inlet, temperature)."""
    edges = np.linspace(0, hot[-1][0], 200_001)
    heat = (edges[1:] + edges[:-1]) / 2
    apart = np.interp(heat, *zip(*hot, strict=True)) - np.interp(edges[-1] - heat, *zip(*cold, strict=True))
    return float((np.diff(edges) / apart).sum())


def worn_plant(seed, pairs=20, exchangers=20):
    """A plant with much to gain: overlapping streams, matched at random and well short of what they could do."""
    rng = random.Random(seed)
    hot = [
        hw.Stream(
            f"H{n}",
            t := rng.uniform(150, 380),
            rng.uniform(40, t - 90),
            cp=rng.uniform(10, 60),
            h=rng.uniform(0.4, 1.5),
        )
        for n in range(pairs)
    ]
    cold = [
        hw.Stream(
            f"C{n}",
            t := rng.uniform(25, 200),
            t + rng.uniform(70, 170),
            cp=rng.uniform(10, 60),
            h=rng.uniform(0.4, 1.5),
        )
        for n in range(pairs)
    ]
    units, paths = [], {s.name: [] for s in hot + cold}
    outlet, done = {s.name: s.supply for s in hot + cold}, dict.fromkeys(paths, 0.0)
    for _ in range(100 * exchangers):
        h, c = rng.choice(hot), rng.choice(cold)
        apart = outlet[h.name] - outlet[c.name] - 15
        load = rng.uniform(0.5, 0.9) * min(apart * min(h.cp, c.cp), h.heat - done[h.name], c.heat - done[c.name])
        if load > 200 and len(units) < exchangers:
            units.append({"name": f"X{len(units)}", "hot": h.name, "cold": c.name, "load": load})
            for side, sign in (h, -1), (c, 1):
                paths[side.name].append(units[-1]["name"])
                outlet[side.name] += sign * load / side.cp
                done[side.name] += load
    for side in hot + cold:
        pair = {"hot": side.name, "cold": "water"} if side.kind == "hot" else {"hot": "furnace", "cold": side.name}
        units.append({"name": f"U{side.name}", **pair, "load": side.heat - done[side.name]})
        paths[side.name].append(f"U{side.name}")
    costs = hw.Costs(hw.CostLaw(30_000, 1200, 0.8), annual_factor=0.3)
    return problem(*hot, *cold, utilities=[FURNACE, WATER], costs=costs), {"units": units, "paths": paths}
