"""What a step changed, and its verdict, in a few lines."""

from henwright.views.display import Display
from henwright.views.retrofit import verdict_on
from henwright.views.states import failure, headline, trade_text
from henwright.views.targets import in_a_sentence
from henwright_core.actions.placing import cp_inequality_broken
from henwright_core.actions.shifting import after_relaxing
from henwright_core.analysis.analyser import Score
from henwright_core.analysis.method import amount
from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined
from henwright_core.network.events import LoadShifted, UnitPlaced
from henwright_core.network.exchanger import Unit
from henwright_core.network.network import Network
from henwright_core.pinch.regions import region_name
from henwright_sessions.log.state import State, analyser_of, design_of, network_of, node_of

MOST_MODIFICATIONS = 3
LEAST_PERCENT = 0.005
"""A smaller penalty is 0.00% in the table of `status`. It is left out of a step's summary, unless it is in energy."""


def _side(name: str, inlet: float, outlet: float) -> Message:
    if inlet == outlet:
        return Message("state.isothermal_side", "{name} at {outlet:°C}", name=name, outlet=outlet)
    return Message("state.side", "{name} {inlet:°C bare} → {outlet:°C}", name=name, inlet=inlet, outlet=outlet)


def unit_summary(unit: Unit) -> Message:
    text = Message(
        "state.exchanger",
        "{hot}; {cold}; approach {approach:K}",
        hot=_side(unit.hot_branch or unit.hot, unit.hot_in, unit.hot_out),
        cold=_side(unit.cold_branch or unit.cold, unit.cold_in, unit.cold_out),
        approach=unit.approach,
    )
    if unit.installed_area and unit.needed_area:
        return text.within(
            "{message}; area {required:m²} required, {installed:m²} installed.",
            required=unit.needed_area,
            installed=unit.installed_area,
        )
    return text.within("{message}; area {area:m²}.", area=unit.area) if unit.area else text.within("{message}.")


def unit_text(unit: Unit, display: Display) -> str:
    return display.sentence(unit_summary(unit))


def _penalty(score: Score) -> Message:
    label = in_a_sentence(score.label)
    text = Message(
        "state.penalty", "{quantity:lower} {size}", quantity=label, size=amount(score.penalty, score.unit, "signed")
    )
    if score.penalty_percent is None or not score.unit:
        return text
    regions = [(n, region) for n, region in enumerate(score.regions or ()) if region.target]
    borne = [(n, region) for n, region in regions if region.penalty]
    if len(regions) > 1 and len(borne) == 1 and (share := borne[0][1].penalty_percent):
        where = region_name(borne[0][0], len(score.regions or ()))
        return text.within(
            "{message} ({whole:%} overall, {share:%} {where})", whole=score.penalty_percent, share=share, where=where
        )
    return text.within("{message} ({whole:%})", whole=score.penalty_percent)


def _penalised(state: State) -> dict[str, Score]:
    scores = {name: score for name, score in state.analysis.items() if isinstance(score, Score)}
    # Cooling goes up and down with heating, and the utilities' cost is part of the total.
    implied = {"cold_utility": "hot_utility", "utility_cost": "cost"}
    return {name: score for name, score in scores.items() if implied.get(name) not in scores and _is_noticeable(score)}


def _is_noticeable(score: Score) -> bool:
    if score.unit == "kW" or score.penalty_percent is None:
        return bool(score.penalty)
    return abs(score.penalty_percent) >= LEAST_PERCENT


def penalties_summary(state: State) -> str:
    if not any(isinstance(score, Score) for score in state.analysis.values()):
        return ""
    penalties = list(map(_penalty, _penalised(state).values()))
    if not penalties and state.complete:
        return Message("state.targets_met", "Every target is met.")
    if not penalties:
        return Message("state.no_penalty", "No penalty: every target can still be met.")
    if state.complete:
        return Message("state.final_penalties", "Design against target: {penalties:commas}.", penalties=penalties)
    return Message(
        "state.projected_penalties", "Projected against target (whole design): {penalties:commas}.", penalties=penalties
    )


def _first_cause(state: State) -> str:
    """Of the first penalty that this step raised above the target, and that can be traced. `status` gives them all."""
    node, analyser = node_of(state), analyser_of(state)
    raised = {name: score for name, score in _penalised(state).items() if score.penalty > 0}
    if not raised or state.step != node.step:
        return ""
    if node.parent and (earlier := node.parent.network).problem is state.problem:
        before = analyser.analyse(analyser.remaining(earlier), analyser.tally(earlier))
        raised = {name: score for name, score in raised.items() if _has_risen(score, before[name])}
    design = design_of(state)
    cause = next(filter(None, (analyser.cause(name, score, design) for name, score in raised.items())), "")
    if "hot_utility" in raised and node.parent and isinstance(node.event, UnitPlaced):
        unit = state.network.unit(node.event.name)
        sides = unit.hot_branch or unit.hot, unit.cold_branch or unit.cold
        if rule := cp_inequality_broken(node.parent.network, analyser.curves, *sides):
            return joined([cause, rule])
    return cause


def _has_risen(score: Score, before: object) -> bool:
    return not isinstance(before, Score) or score.penalty - before.penalty > tolerances.SAVED * abs(score.projected)


def _modifications(work: list[str]) -> str:
    if len(work) > MOST_MODIFICATIONS:
        return Message(
            "state.many_modifications",
            "There are {count} modifications, counting each exchanger that gains area.",
            remedy="Use {status:command} to list them.",
            count=len(work),
        )
    return Message("state.modifications", "Modifications: {work:semicolons lower}.", work=work) if work else ""


def _after_shifting(event: LoadShifted, state: State) -> list[str]:
    network, parent = network_of(state), node_of(state).parent
    is_relaxation = not event.closed and event.load > 0
    lines = [(is_relaxation and failure(state) and after_relaxing(network)) or trade_text(state)]
    before = _bypasses(parent.network) if parent else []
    if emptied := [label for label in _bypasses(network) if label not in before]:
        lines.append(
            Message(
                "state.branch_emptied",
                "{branches:and} now {branches:has|have} no exchanger, so that flow bypasses the other branches.",
                remedy="Use {resplit:command} to give the other branches more of the flow.",
                branches=emptied,
            )
        )
    return lines


def _bypasses(network: Network) -> list[str]:
    return sorted(line.label for lines in network.touched.values() for line in lines[1:] if not line.load)


def step_lines(state: State, display: Display) -> list[str]:
    """They are as the `display` shows them already."""
    lines: list[str] = [headline(state)]
    event = node_of(state).event
    name = getattr(event, "name", None) or getattr(event, "unit", None)
    if event and state.step == node_of(state).step and name and name in network_of(state).units:
        lines.append(unit_summary(state.network.unit(name)).within("{name}: {message}", name=name))
    if isinstance(event, LoadShifted) and state.step == node_of(state).step:
        lines += _after_shifting(event, state)
    else:
        lines.append(trade_text(state))
    if retrofit := state.retrofit:
        lines += [_modifications([item.text for item in retrofit.work]), joined([verdict_on(state), *retrofit.notes])]
    elif not state.trade and not failure(state):
        lines += [penalties_summary(state), _first_cause(state)]
    return [display.sentence(line) for line in lines if line]
