"""A design against today's plant, as tables."""

from collections.abc import Sequence

from henwright.views.display import Display
from henwright.views.states import failure
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import counted
from henwright_core.exchangers.installed import Adjustment
from henwright_core.plant.money import Retrofit
from henwright_sessions.log.state import State, network_of

MONEY = {
    "investment": "Investment (¤)",
    "saving": "Saving (/year)",
    "payback": "Payback (years)",
    "net": "Net saving (/year)",
}
_FIGURES = {
    "load": "Duty (kW)",
    "duty": "Duty (kW)",
    **{f"{side}_{end}": f"{side.title()} {end} (°C)" for side in ("hot", "cold") for end in ("in", "out")},
    "u": "U (kW/m²K)",
    "ua": "UA (kW/K)",
    "shells": "Shells",
}


def money(amount: float) -> str:
    """For a sentence, to which a display gives the currency and the precision."""
    return f"¤{amount:.12g}"


def verdict(retrofit: Retrofit) -> str:
    investment, saving = retrofit.investment, retrofit.saving
    if not retrofit.work and saving == 0:
        return "This is the plant as it stands: nothing is invested, and nothing saved."
    parts = [] if investment is None else [f"costs {money(investment)}" if investment else "needs no investment"]
    if saving == 0:
        parts.append("saves nothing")
    elif saving is not None:
        amount = f"{money(abs(saving))} a year"
        parts.append(f"saves {amount}" if saving > 0 else f"adds {amount} to the utility bill")
    said = f"Against today's plant, this {' and '.join(parts)}" if parts else "This differs from today's plant"
    if retrofit.payback:
        said += f": it pays back in {Display().text(retrofit.payback, 'years')}"
    if retrofit.net is not None and investment and (saving or 0) > 0:
        gains = "nets" if retrofit.net >= 0 else "loses"
        said += f", and {gains} {money(abs(retrofit.net))} a year after the charge on capital"
    return f"{said}."


def verdict_on(state: State) -> str:
    """The money of a design that cannot work is no offer."""
    if state.retrofit is None:
        return ""
    said = verdict(state.retrofit)
    return f"If it held: {said[0].lower()}{said[1:]}" if failure(state) and state.retrofit.work else said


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
    areas = [f"{what} (m²)" for what in ("Installed", "Needed", "Added")]
    headings = ["Unit", "Work", "Today (kW)", "Load (kW)", "U (kW/m²K)", "LMTD (K)", *areas]
    return Table("Areas, at each unit's own U", headings, rows)


def work_table(retrofit: Retrofit) -> Table:
    rows: list[list[Cell]] = [[item.text, item.cost] for item in retrofit.work]
    if len(rows) > 1 and retrofit.investment is not None:
        rows.append(["In all", retrofit.investment])
    return Table("The work", ["What", "Cost (¤)"], rows)


def utilities_table(retrofit: Retrofit) -> Table:
    rows: list[list[Cell]] = [[u.name, u.today, u.now, u.today - u.now, u.saving] for u in retrofit.utilities]
    headings = ["Utility", "Today (kW)", "Now (kW)", "Saved (kW)", "Saved (/year)"]
    return Table("Utilities, before and after", headings, rows)


def adjustments_table(adjustments: Sequence[Adjustment]) -> Table:
    rows: list[list[Cell]] = []
    for made in adjustments:
        if made.given is None or made.taken is None:
            change = None
        elif made.figure.endswith(("_in", "_out")):
            change = f"{made.taken - made.given:+.2g} K"
        else:
            change = f"{100 * (made.taken / made.given - 1):+.2g}%"
        figure = f"{made.name}: {_FIGURES.get(made.figure, made.figure)}"
        rows.append([figure, made.given, made.taken, change, made.reason])
    title = f"What was made of the plant's data: {counted(len(rows), 'figure')}"
    return Table(title, ["Figure", "Given", "Taken", "Change", "Why"], rows, units_in_rows=True)


def retrofit_blocks(state: State, *, adjustments: bool = False) -> list[Table | str]:
    """Nothing for a new design. The verdict comes last, where a terminal leaves it in view."""
    if (retrofit := state.retrofit) is None:
        return []
    has_changed = bool(retrofit.work) or any(use.today != use.now for use in retrofit.utilities)
    tables = [areas_table(state), *([adjustments_table(retrofit.adjustments)] if adjustments else [])]
    if has_changed:
        tables += [work_table(retrofit), utilities_table(retrofit)]
    return [*(table for table in tables if table.rows), " ".join([verdict_on(state), *retrofit.notes])]
