"""A design against the base case, as tables."""

from collections.abc import Iterator, Sequence

from henwright.views.figures.precision import Typed
from henwright.views.states import failure
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import figure, joined
from henwright_core.basics.tables import Cell, Table
from henwright_core.exchangers.installed import Adjustment
from henwright_core.plant.assumed_areas import area_notes
from henwright_core.plant.money import Retrofit
from henwright_sessions.log.state import State, network_of

MONEY = {
    "investment": "Investment (¤)",
    "saving": "Annual saving (/year)",
    "payback": "Payback (years)",
    "net": "Net annual saving (/year)",
}
_FIGURES = {
    "load": "Duty (kW)",
    "duty": "Duty (kW)",
    **{f"{side}_{end}": f"{side.title()} {end}let (°C)" for side in ("hot", "cold") for end in ("in", "out")},
    "u": "U (kW/m²K)",
    "ua": "UA (kW/K)",
    "shells": "Shells",
}


def verdict(retrofit: Retrofit) -> Message:
    if not retrofit.work and retrofit.saving == 0:
        return Message(
            "retrofit.base_case",
            "This is the base case: the existing plant is unmodified, so there is no investment and no saving.",
        )
    if not (figures := list(_figures(retrofit))):
        return Message("retrofit.differs", "This design differs from the base case.")
    said = Message("retrofit.verdict", "Compared with the base case, {figures:and}.", figures=figures)
    if retrofit.net is None or not retrofit.investment or (retrofit.saving or 0) <= 0:
        return said
    if retrofit.net >= 0:
        return said.within("{message} The net annual saving, after annualised capital, is {net:¤}.", net=retrofit.net)
    return said.within("{message} After annualised capital, there is a net loss of {loss:/year}.", loss=-retrofit.net)


def _figures(retrofit: Retrofit) -> Iterator[Message]:
    investment, saving = retrofit.investment, retrofit.saving
    if investment:
        yield Message("retrofit.investment", "the investment is {investment:¤}", investment=investment)
    elif investment is not None:
        yield Message("retrofit.no_investment", "no investment is needed")
    if saving == 0:
        yield Message("retrofit.no_saving", "there is no annual saving")
    elif saving is not None and saving > 0:
        yield Message("retrofit.saving", "the annual saving is {saving:¤}", saving=saving)
    elif saving is not None:
        yield Message("retrofit.cost_rises", "the annual utility cost rises by {rise:¤}", rise=-saving)
    if retrofit.payback:
        yield Message("retrofit.payback", "the payback is {payback:years}", payback=retrofit.payback)


def verdict_on(state: State) -> str:
    """The saving of an infeasible design is not on offer."""
    if state.retrofit is None:
        return ""
    said = verdict(state.retrofit)
    if failure(state) and state.retrofit.work:
        return Message(
            "retrofit.if_feasible",
            "The following figures apply only if the design is made feasible. {verdict}",
            verdict=said,
        )
    return said


def statuses(state: State) -> dict[str, str]:
    """What is done to each unit that is not left as it stands, such as "moved, enlarged"."""
    found: dict[str, list[str]] = {}
    for item in state.retrofit.work if state.retrofit else ():
        if item.kind != "split":
            found.setdefault(item.name, []).append(item.kind)
    return {name: ", ".join(kinds[:1] if "new" in kinds else kinds) for name, kinds in found.items()}


def areas_table(state: State) -> Table:
    """Each unit, before and after."""
    today, done = network_of(state).today, statuses(state)
    was = today.loads() if today else {}
    has_moved = was != network_of(state).loads()
    rows: list[list[Cell]] = []
    for u in state.network.units:
        duties = was.get(u.name) if u.existing and has_moved else None, u.load
        sizes = u.installed_area, u.needed_area, u.added_area or None
        rows.append([u.name, done.get(u.name), *duties, u.u, u.lmtd, *sizes])
    rows += [[name, "idle", load, 0, *[None] * 5] for name, load in was.items() if done.get(name) == "idle"]
    areas = [f"{what} (m²)" for what in ("Installed", "Required", "Added")]
    headings = ["Exchanger", "Modification", "Base case (kW)", "Duty (kW)", "U (kW/m²K)", "LMTD (K)", *areas]
    return Table("Areas, at each exchanger's own U", headings, rows, area_notes(network_of(state)))


def work_table(retrofit: Retrofit) -> Table:
    rows: list[list[Cell]] = [[item.text, item.cost] for item in retrofit.work]
    if len(rows) > 1 and retrofit.investment is not None:
        rows.append(["Total investment", retrofit.investment])
    return Table("Modifications", ["Modification", "Cost (¤)"], rows)


def utilities_table(retrofit: Retrofit) -> Table:
    rows: list[list[Cell]] = [[u.name, u.today, u.now, u.today - u.now, u.saving] for u in retrofit.utilities]
    headings = ["Utility", "Base case (kW)", "This design (kW)", "Saving (kW)", "Annual saving (/year)"]
    notes = [
        Message("retrofit.credit", "{name} earns a credit, so a larger duty is a saving.", name=use.name)
        for use in retrofit.utilities
        if (use.price or 0) < 0 and use.today != use.now
    ]
    return Table("Utilities, compared with the base case", headings, rows, notes)


def adjustments_table(adjustments: Sequence[Adjustment]) -> Table:
    rows: list[list[Cell]] = []
    for made in adjustments:
        change: Cell
        if made.given is None or made.taken is None:
            change = None
        elif made.figure.endswith(("_in", "_out")):
            change = figure(made.taken - made.given, "K signed")
        else:
            change = f"{100 * (made.taken / made.given - 1):+.2g}%"
        label = f"{made.name}: {_FIGURES.get(made.figure, made.figure)}"
        rows.append([label, None if made.given is None else Typed(made.given), made.taken, change, made.reason])
    title = Message(
        "reconciliation.title",
        "Data reconciliation: {count} {count:figure|figures} adjusted or calculated",
        count=len(rows),
    )
    notes = list(_reconciliation_notes(adjustments))
    return Table(title, ["Figure", "Given", "Used", "Change", "Reason"], rows, notes, units_in_rows=True)


def _reconciliation_notes(adjustments: Sequence[Adjustment]) -> Iterator[Message]:
    if any(made.cause == "reconciled" for made in adjustments):
        yield Message(
            "reconciliation.least_squares",
            "The duties and temperatures given do not satisfy the heat balances exactly. The reconciled figures are "
            "the closest ones, by least squares, that close the heat balance of every stream.",
        )
    if any(made.given is None for made in adjustments):
        yield Message(
            "reconciliation.calculated",
            "Where no figure was given, the reason says how the figure used was calculated.",
        )


def retrofit_blocks(state: State, *, adjustments: bool = False) -> list[Table | str]:
    """Nothing for a new design. The verdict comes last, where a terminal leaves it in view."""
    if (retrofit := state.retrofit) is None:
        return []
    has_changed = bool(retrofit.work) or any(use.today != use.now for use in retrofit.utilities)
    tables = [areas_table(state), *([adjustments_table(retrofit.adjustments)] if adjustments else [])]
    if has_changed:
        tables += [work_table(retrofit), utilities_table(retrofit)]
    return [*(table for table in tables if table.rows), joined([verdict_on(state), *retrofit.notes])]
