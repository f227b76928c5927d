"""A rating against the design's figures, as tables."""

from collections.abc import Iterator

from henwright_core.basics.messages import Message, code_of
from henwright_core.basics.phrases import as_message, joined
from henwright_core.basics.tables import Cell, Percent, Table
from henwright_core.basics.text import number
from henwright_core.plant.flexibility import Flexibility
from henwright_core.plant.rating import PAST_TARGET, Rating
from henwright_core.plant.worth import Worth
from henwright_core.problem.problem import Problem

_ENDS = {"hot_in": "Hot in", "hot_out": "Hot out", "cold_in": "Cold in", "cold_out": "Cold out"}


def rating_blocks(rating: Rating) -> Iterator[Table | str]:
    yield from (table for table in (_units(rating), _outlets(rating), _worth(rating), _utilities(rating)) if table.rows)
    yield summary(rating)


def summary(rating: Rating) -> Message:
    if not rating.converged:
        return Message("rating.no_solution", "The rating did not converge, so these figures are not a solution.")
    rated, designed = rating.utility_cost, rating.today.utility_cost
    if rated is None or designed is None:
        return Message(
            "rating.no_price", "The annual utility cost cannot be calculated, because not every utility has a price."
        )
    case = "in the base case" if rating.today.as_it_stands else "at the design duties"
    if abs(rated - designed) <= 1e-6 * abs(designed):
        rated = designed
        said = [
            Message(
                "rating.cost_unchanged",
                "The rated annual utility cost is {cost:¤}, the same as {case}.",
                cost=rated,
                case=case,
            )
        ]
    else:
        said = [
            Message(
                "rating.cost_changed",
                "The rated annual utility cost is {cost:¤}, which is {change:¤} {way} than {case}.",
                cost=rated,
                change=abs(rated - designed),
                way="more" if rated > designed else "less",
                case=case,
            )
        ]
    if rating.plant and rating.plant.utility_cost is not None:
        said.append(
            Message("rating.base_case_cost", "The base case costs {cost:/year}.", cost=rating.plant.utility_cost)
        )
        if rated > designed:
            said.append(
                Message(
                    "rating.payback_basis",
                    "The saving and payback of this design are based on the lower cost, at the design duties.",
                )
            )
    return joined(said)


def _units(rating: Rating) -> Table:
    rows: list[list[Cell]] = []
    for unit in rating.network.units:
        ends = [getattr(case, end) for end in _ENDS for case in (unit.today, unit)]
        share = None if unit.bypass is None else Percent(100 * unit.bypass)
        rows.append([unit.name, unit.today.load, unit.load, *ends, share, unit.bypassed])
    ends_headed = [heading for name in _ENDS.values() for heading in (f"{name} (°C)", f"Rated {name.lower()} (°C)")]
    headings = ["Exchanger", "Duty (kW)", "Rated duty (kW)", *ends_headed, "Bypass", "Stream bypassed"]
    case = "in the base case" if rating.today.as_it_stands else "as designed"
    return Table(f"Each exchanger {case}, and as rated", headings, rows)


def _outlets(rating: Rating) -> Table:
    rows: list[list[Cell]] = [
        [name, rating.targets[name], outlet]
        for name, outlet in rating.outlets.items()
        if name in rating.short and abs(outlet - rating.targets[name]) >= 0.01
    ]
    notes = []
    if PAST_TARGET in map(code_of, rating.warnings):
        notes.append(
            Message(
                "rating.no_bypasses",
                "Without a bypass, an exchanger can take a stream past its target temperature.",
                remedy="Use {hold:option} to rate the network with bypasses that prevent this.",
            )
        )
    if any(not worth.enlarged.heating for worth in rating.worth):
        notes.append(
            Message(
                "rating.stream_may_continue",
                "If one of these streams continues as another stream, as after a desalter, name it under "
                "{follows:key} in "
                "the data of the downstream stream. The rating then passes on the change in temperature.",
            )
        )
    return Table("Streams that miss their target temperatures", ["Stream", "Target (°C)", "Outlet (°C)"], rows, notes)


def _utilities(rating: Rating) -> Table:
    before, rated = rating.today.utilities, rating.utilities
    columns = {"Base case": rating.plant.utilities} if rating.plant else {}
    columns |= {"Base case" if rating.today.as_it_stands else "Designed": before, "Rated": rated}
    columns["Rated − designed" if rating.plant else "Change"] = {n: round(rated[n] - before[n], 6) + 0.0 for n in rated}
    names = dict.fromkeys(name for loads in (rated, *columns.values()) for name in loads)
    rows: list[list[Cell]] = [[name, *(loads.get(name, 0.0) for loads in columns.values())] for name in names]
    notes = [
        Message(
            "rating.charge_included",
            "The annual utility cost includes {cost:¤ typed} for {name}.",
            cost=charge.cost,
            name=charge.name,
        )
        for charge in rating.charges
    ]
    return Table("Utilities", ["Utility", *(f"{heading} (kW)" for heading in columns)], rows, notes)


def _why_a_loss(worth: Worth) -> Message | None:
    cleaning = Message("rating.by_cleaning", "Cleaning {name}", name=worth.name)
    enlarging = Message("rating.by_enlarging", "Enlarging {name}", name=worth.name)
    for change, gain in (cleaning, worth.cleaned), (enlarging, worth.enlarged):
        if gain and gain.dearest:
            utility, rise = gain.dearest
            if rise < 0:
                return Message(
                    "rating.credit_lost",
                    "{change} raises the annual utility cost, because the duty of {utility} falls by {duty:kW}, and "
                    "the credit for that duty is lost.",
                    change=change,
                    utility=utility,
                    duty=-rise,
                )
            return Message(
                "rating.dearer_utility",
                "{change} raises the annual utility cost, because the duty of {utility} rises by {duty:kW}.",
                change=change,
                utility=utility,
                duty=rise,
            )
    return None


def _worth(rating: Rating) -> Table:
    rows: list[list[Cell]] = []
    for worth in rating.worth:
        gains = worth.cleaned, worth.enlarged
        rows.append([worth.name, *(getattr(gain, key, None) for gain in gains for key in ("heating", "saving"))])
    notes = [
        Message(
            "rating.savings_of_heating",
            "Each row is for a change to that exchanger alone. The duty saved is hot utility, and the cost saved is "
            "for all the utilities together.",
        ),
        *filter(None, map(_why_a_loss, rating.worth)),
    ]
    if any(worth.cleaned for worth in rating.worth):
        notes.append(
            Message(
                "rating.cleaning",
                "Cleaning restores the exchanger's clean U or, if none is given, the U from its film coefficients.",
            )
        )
    if not all(worth.exact for worth in rating.worth):
        notes.append(Message("rating.first_order", "The smaller savings are first-order estimates."))
    saved = "duty saved (kW)", "cost saved (/year)"
    headings = ["Exchanger", *(f"{change}: {what}" for change in ("Cleaning", "10% more area") for what in saved)]
    return Table("Savings from cleaning or enlarging each exchanger, largest first", headings, rows, notes)


def _missed(stream: str, outlet: float, target: float) -> Message:
    if number(outlet) == number(target):
        return Message(
            "period.duty_missed", "{name} does not exchange its whole duty at {outlet:°C}", name=stream, outlet=outlet
        )
    return Message(
        "period.target_missed",
        "{name} leaves at {outlet:°C apart}, not {target:°C apart}",
        name=stream,
        outlet=outlet,
        target=target,
    )


def flexibility_tables(found: Flexibility, problem: Problem) -> list[Table]:
    rows: list[list[Cell]] = []
    for name, period in found.periods.items():
        targets = {stream.name: stream.profile[-1][1] for stream in problem.in_period(name).streams}
        misses = [_missed(stream, outlet, targets[stream]) for stream, outlet in period.misses.items()]
        loads = (
            sum(load for u, load in period.utilities.items() if problem.by_name[u].kind == kind)
            for kind in ("hot", "cold")
        )
        rows.append([name, *loads, joined(misses, "semicolons") or "All are met"])
    notes = [
        as_message(warning).within("In period {period}: {message}", period=name)
        for name, period in found.periods.items()
        for warning in period.warnings
    ]
    notes += [
        Message(
            "period.cannot_be_served",
            "More area cannot meet the target temperatures in period {period}: that needs another heater, cooler or "
            "match. The table of areas leaves this period out.",
            period=name,
        )
        for name, period in found.periods.items()
        if not period.can_be_served
    ]
    served = [name for name, period in found.periods.items() if period.can_be_served]
    area_rows: list[list[Cell]] = [
        [name, areas.area, *map(areas.by_period.get, served), areas.needed, areas.added]
        for name, areas in found.units.items()
    ]
    headings = ["Exchanger", "Area (m²)", *(f"{name} (m²)" for name in served), "All periods (m²)", "To add (m²)"]
    return [
        Table(
            "Rating in each period, with bypasses",
            ["Period", "Hot utility (kW)", "Cold utility (kW)", "Target temperatures"],
            rows,
            notes,
        ),
        Table("Area required in each period", headings, area_rows),
    ]
