"""Random problems that mix every feature, and random steps of every kind to take on them. All follow from a seed."""

import itertools
import runpy
from pathlib import Path

import henwright as hw
from henwright_sessions.declarations.action import log_of

NEW_MATCHES = Path(__file__).parent.parent / "docs" / "examples" / "henwright-new-matches"
_EXAMPLE = runpy.run_path(str(NEW_MATCHES / "henwright_new_matches.py"))
NewMatches, with_new_match = _EXAMPLE["NewMatches"], _EXAMPLE["with_one_more"]


def mixed_problem(rng):
    """Two to five streams. Each feature is in about half of the problems."""

    def sometimes(share=0.5):
        return rng.random() < share

    has_segments, has_soft, has_zones = sometimes(), sometimes(0.6), sometimes(0.4)
    streams = []
    for number in range(rng.randint(2, 5)):
        kind = ("cold", "hot")[number % 2] if number < 4 else rng.choice(["hot", "cold"])
        low = rng.randrange(30, 160)
        marks = [low, low + rng.randrange(30, 130)]
        if has_segments and sometimes():
            marks[1:1] = [rng.randrange(low + 5, marks[-1] - 5)] * rng.choice([1, 1, 2])
        segments = []
        for supply, target in itertools.pairwise(marks[::-1] if kind == "hot" else marks):
            heat = {"duty": rng.randrange(100, 900)} if supply == target else {"cp": round(rng.uniform(4, 40), 1)}
            segments.append(hw.Segment(supply, target, **heat))
        first = segments[0]
        shape = {"segments": segments} if segments[1:] else {"supply": first.supply, "target": first.target}
        streams.append(
            hw.Stream(
                f"{kind[0].upper()}{number + 1}",
                **shape,
                cp=None if segments[1:] else first.cp,
                h=round(rng.uniform(0.3, 1.5), 2),
                soft=bool(number and has_soft and sometimes(0.55 if kind == "hot" else 0.25)),
                zone=rng.choice("AB") if has_zones else None,
                follows="C1" if number == 2 and sometimes(0.2) else None,
            )
        )
    utilities = [hw.Utility("HP", "hot", 350, 350, h=5, price=160), hw.Utility("CW", "cold", 5, 15, h=1, price=10)]
    if sometimes():
        law = hw.CostLaw(rng.choice([5000, 200_000]), 300, 0.8)
        fire = hw.Utility("Fire", "hot", 900, 400, price=100, efficiency=0.85, cost=law)
        utilities = [fire, *utilities[sometimes(0.3) :]]
    if sometimes():
        utilities.append(hw.Utility("LP", "hot", 150, 150, h=5, price=90, max_load=rng.choice([None, 500])))
    if sometimes(0.3):
        utilities.append(hw.Utility("raised", "cold", 130, 130, h=5, price=-40))
    if sometimes(0.15):
        utilities.append(hw.Utility("air", "cold", 20, 25, price=5, cost=hw.CostLaw(3000, 150, 0.7)))
    plain, periods = [stream for stream in streams if not stream.segments], []
    if plain and sometimes(0.4):
        other = rng.choice(plain)
        differs = {"active": False} if other is not streams[0] and sometimes(0.3) else {"cp": other.cp * 0.8}
        periods = [hw.Period("usual", 5000), hw.Period("other", 3000, {other.name: differs})]
    return hw.Problem(
        dtmin=rng.choice([10, 20]),
        emat=rng.choice([None, 3]),
        streams=streams,
        utilities=utilities,
        costs=hw.Costs(hw.CostLaw(8000, 600, 0.8), annual_factor=0.2),
        periods=periods,
        within_zones=has_zones and sometimes(),
        settings={"heat_pump": {"power_price": rng.choice([60, 200]), "h": 2}},
    )


def as_a_plant(state, rng):
    """A design as an exchanger list, with some area to spare."""
    network = state.to_dict()["network"]
    units = [{key: unit[key] for key in ("name", "hot", "cold", "load")} for unit in network["units"]]
    for listed, unit in zip(units, network["units"], strict=True):
        if unit["area"] and rng.random() < 0.85:
            listed["area"] = unit["area"] * rng.choice([1, 1.15])
    return {"units": units, "paths": network["paths"]}


def steps_for(session, rng):
    """Every action by its name, with how often to take it and how to choose its arguments."""
    state, problem = session.state, session.problem
    units = state.network.units
    lines = {line.label: s.kind for s in problem.streams for line in log_of(session).network.lines(s)}
    search = {"iterations": 1, "jobs": 1}

    def side(kind, branches=False):
        names = [name for name, of in lines.items() if of == kind] if branches else []
        return rng.choice(names * 2 + [item.name for item in problem.given if item.kind == kind])

    def unit():
        return rng.choice(units).name if units else "none"

    def duty():
        return (rng.choice(units).load if units else 300) * rng.choice([0.1, 0.5, 0.9, 1.1, 1.5])

    def maybe(**options):
        return options if rng.random() < 0.35 else {}

    def place():
        if not units or rng.random() < 0.4:
            return {}
        anchor, kind = rng.choice(units), rng.choice(["hot", "cold"])
        return {kind: getattr(anchor, kind), f"{kind}_{rng.choice(['before', 'after', 'beside'])}": anchor.name}

    def resized():
        return {"unit": (name := unit()), "load": state.network.unit(name).load * rng.choice([0.5, 0.9, 1.1, 1.5])}

    def changed():
        stream, utility = rng.choice(problem.streams), rng.choice(problem.utilities)
        return rng.choice(
            [
                {"stream": stream.name, "soft": not stream.soft},
                {"stream": stream.name, "soft": not stream.soft},
                {"stream": stream.name, "duty": stream.heat * rng.choice([0.9, 1.1])},
                {"stream": stream.name, "supply": stream.supply + rng.choice([-8, 8])},
                {"stream": stream.name, "zone": rng.choice("AB")},
                {"stream": utility.name, "price": utility.price * 1.2},
                {"dtmin": rng.choice([5, 15, 25])},
                {"within_zones": not problem.within_zones},
            ]
        )

    def shares(among):
        return {"stream": rng.choice(among), "fractions": rng.choice([[0.5, 0.5], [0.3, 0.7]])}

    def design_limits():
        return maybe(**rng.choice([{"max_splits": 1}, {"min_load": 60}, {"no_overshoot": True}]))

    def moved():
        bought = [each for each in units if each.kind == "heater"]
        if bought and rng.random() < 0.4:
            return {"unit": rng.choice(bought).name, "hot": rng.choice(problem.utilities).name}
        return {"unit": unit()} | maybe(hot=side("hot")) | place() | maybe(load=duty() / 4)

    def limits():
        return maybe(**rng.choice([{"budget": 40_000}, {"payback": 0.5}, {"max_area": 30}, {"keep": [unit()]}]))

    def another():
        """None, the session's own file, or a session on an unrelated problem."""
        return rng.choice([None, session.path, hw.Session.create(mixed_problem(rng), only=[])])

    def other_search():
        return maybe(search=NewMatches(), iterations=12)

    parted = [name.rpartition("/")[0] for name in lines if "/" in name]
    unfinished = 0.3 if state.complete else 4
    finished = (1 if state.complete else 0.1) if units else 0
    plant = finished * (1 if state.retrofit else 0.1)
    return {
        "match": (2 * unfinished, lambda: {"hot": side("hot", True), "cold": side("cold", True), **maybe(load=duty())}),
        "split": (unfinished / 2, lambda: shares(list(lines))),
        "resplit": (bool(parted), lambda: shares(parted)),
        "mix": (1.5 * bool(parted), lambda: {"stream": rng.choice(parted)}),
        "design": (
            unfinished,
            lambda: {"objective": rng.choice(["energy", "energy", "cost"]), **search} | design_limits(),
        ),
        "suggest": (unfinished / 2 + plant, lambda: limits() if state.retrofit and state.complete else {"seconds": 0}),
        "remove": (bool(units), lambda: {"unit": unit(), **maybe(balance=True)}),
        "resize": (2 * bool(units), lambda: resized() | maybe(balance=True) | maybe(ease=True)),
        "insert": (2 * finished, lambda: {"hot": side("hot"), "cold": side("cold")} | place() | maybe(optimise=True)),
        "move": (2 * finished, lambda: moved() | maybe(optimise=True)),
        "parallel": (finished, lambda: {"unit": unit(), "beside": unit()}),
        "shift": (finished / 2, lambda: {"unit": unit()}),
        "relax": (finished / 2, lambda: maybe(recover=True)),
        "polish": (finished, design_limits),
        "optimise": (plant, lambda: maybe(objective="energy") | limits()),
        "retrofit": (
            plant / 2,
            lambda: {"changes": rng.randint(0, 1), **search, **maybe(objective="energy"), **limits()} | other_search(),
        ),
        "change": (2.5, changed),
        "adopt": (1, lambda: {"method": "heat_pump"}),
        "undo": (1.5, dict),
        "redo": (4 if log_of(session).cursor.redo else 0.1, dict),
        "branch": (0.6, lambda: {"name": rng.choice("ab"), **maybe(at=rng.randint(0, state.step))}),
        "switch": (0.6, lambda: {"to": rng.choice(["main", "a", rng.randint(0, state.step)])}),
        "rate": (finished, lambda: maybe(flow={"cold": 1.1}) | maybe(hold=True) | maybe(period="other")),
        "rate_periods": (finished * bool(problem.periods), dict),
        "loops": (0.2, dict),
        "options": (0.2, dict),
        "compare": (0.4, lambda: {"first": rng.randint(0, state.step), "other": another()}),
    }
