"""What a step changed, and its verdict, in a line or two."""

from henwright.views.display import Display
from henwright.views.plain import cell_text
from henwright.views.retrofit import verdict_on
from henwright.views.states import failure, headline, trade_text
from henwright_core.analysis.analyser import Score
from henwright_core.basics.tables import Percent
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.regions import region_name
from henwright_sessions.log.state import State, network_of, node_of


def unit_text(unit: Unit, display: Display) -> str:
    def side(name: str, inlet: float, outlet: float) -> str:
        start = "at" if inlet == outlet else f"{display.bare(inlet, '°C')} →"
        return f"{name} {start} {display.text(outlet, '°C')}"

    hot = side(unit.hot_branch or unit.hot, unit.hot_in, unit.hot_out)
    cold = side(unit.cold_branch or unit.cold, unit.cold_in, unit.cold_out)
    area = f", {display.text(unit.area, 'm²')}" if unit.area else ""
    if unit.installed_area and unit.needed_area:
        area = f", needing {display.text(unit.needed_area, 'm²')} and having {display.text(unit.installed_area, 'm²')}"
    return f"{hot}; {cold}; approach {display.text(unit.approach, 'K')}{area}."


def _penalty(score: Score, display: Display) -> str:
    shares = [] if score.penalty_percent is None or not score.unit else [cell_text(Percent(score.penalty_percent))]
    regions = [(n, region) for n, region in enumerate(score.regions or ()) if region.target]
    borne = [(n, region) for n, region in regions if region.penalty]
    if shares and len(regions) > 1 and len(borne) == 1 and (share := borne[0][1].penalty_percent):
        shares.append(f"{cell_text(Percent(share))} {region_name(borne[0][0], len(score.regions or ()))}")
    label = score.label[0].lower() + score.label[1:] if score.label[1:2].islower() else score.label
    penalty = f"{label} {display.text(score.penalty, score.unit, signed=True)}"
    return f"{penalty} ({'; '.join(shares)})" if shares else penalty


def penalties_text(state: State, display: Display) -> str:
    scores = {name: score for name, score in state.analysis.items() if isinstance(score, Score)}
    # Cooling goes up and down with heating, and the utilities' cost is part of the total.
    implied = {"cold_utility": "hot_utility", "utility_cost": "cost"}
    shown = [score for name, score in scores.items() if implied.get(name) not in scores and score.penalty]
    if not scores:
        return ""
    if not shown:
        return "Every target is met." if state.complete else "No penalty: every target can still be met."
    said = ", ".join(_penalty(score, display) for score in shown)
    return f"{'Against the targets' if state.complete else 'Heading for'}: {said}."


def step_lines(state: State, display: Display) -> list[str]:
    """They are as the `display` shows them already."""
    lines, network = [display.sentence(headline(state))], network_of(state)
    event = node_of(state).event
    name = getattr(event, "name", None) or getattr(event, "unit", None)
    if event and state.step == node_of(state).step and name and name in network.units:
        lines.append(f"{name}: {unit_text(state.network.unit(name), display)}")
    lines.append(display.sentence(trade_text(state)))
    if retrofit := state.retrofit:
        work = [
            item.text if item.text.startswith(f"{item.name} ") else item.text[0].lower() + item.text[1:]
            for item in retrofit.work
        ]
        done = f"The work: {'; '.join(work)}." if len(work) <= 3 else f"`status` lists the {len(work)} items of work."
        lines += map(display.sentence, [done if work else "", " ".join([verdict_on(state), *retrofit.notes])])
    elif not state.trade and not failure(state):
        lines.append(penalties_text(state, display))
    return list(filter(None, lines))
