"""Rating, changing and searching a network that has soft streams, a heat pump or a fired heater."""

import json

import attrs
import pytest
from pytest import approx

import henwright as hw
from plants import crude, loads, plant
from problems import example, path, problem

COSTS = hw.Costs(hw.CostLaw(8000, 600, 0.8), annual_factor=0.2)
HP, CW = hw.Utility("HP", "hot", 250, 250, h=1, price=150), hw.Utility("CW", "cold", 10, 20, h=1, price=10)
RAISED = hw.Utility("raised", "cold", 150, 150, h=5, price=-60)
FIRE = hw.Utility("Fire", "hot", 900, 400, price=100, efficiency=0.85, cost=hw.CostLaw(200_000, 300, 0.8))
FEED = hw.Stream("C", 50, 180, 10, h=1)


def two_streams(*, soft=False, heater="HP", cooler=600, area=8):
    units = [("E1", "H", "C", 400, {"area": area}), ("F1", heater, "C", 900, {"area": 20} if heater == "HP" else {})]
    units += [("K1", "H", "CW", cooler, {"area": 15})] if cooler else []
    paths = {"H": ["E1", "K1"] if cooler else ["E1"], "C": ["E1", "F1"]}
    return plant([hw.Stream("H", 200, 100, 10, h=1, soft=soft), FEED], units, paths, COSTS, utilities=[HP, FIRE, CW])


def flue_gas():
    """The gas gives the feed 1000 kW, down to 300 °C."""
    flue = hw.Stream("flue", 400, 60, 10, h=0.1, soft=True)
    hotter = attrs.evolve(HP, supply=350, target=350)
    session = hw.Session.create(problem(flue, ("feed", 200, 300, 10), utilities=[hotter, RAISED, CW], costs=COSTS))
    session.match("flue", "feed", hot_in=400)
    return session


def test_rating_does_not_drive_a_soft_stream_to_its_target():
    session = flue_gas()
    session.match("flue", "raised", 1400, hot_in=300)
    rating = session.rate()
    assert rating.utilities == approx({"raised": 1400})
    assert rating.outlets["flue"] == approx(160)
    assert rating.utility_cost == approx(-60 * 1400)
    assert rating.warnings == []


def test_a_cooler_on_a_soft_stream_keeps_its_outlet_temperature():
    session = two_streams(soft=True, cooler=200)
    assert loads(session.rate())["K1"] == approx(200)
    more = session.rate(flow={"H": 1.2}, hold=["E1"])
    assert loads(more)["K1"] == approx(12 * (200 - 140) - 400)
    assert more.outlets["H"] == approx(140)


def test_a_gap_ahead_of_a_cooler_on_a_soft_stream_adds_nothing_to_its_rated_duty():
    session = flue_gas()
    session.match("flue", "raised", 500, hot_in=250)
    assert session.rate().utilities["raised"] == approx(500)
    assert session.rate().outlets["flue"] == approx(250)


def test_a_stream_that_follows_a_soft_one_starts_where_it_was_designed_to():
    streams = hw.Stream("H", 200, 100, 10, h=1, soft=True), hw.Stream("next", 155, 60, 10, h=1, follows="H"), FEED
    units = ("E1", "H", "C", 400), ("F1", "HP", "C", 900), ("K1", "next", "CW", 950)
    assert loads(plant(streams, units, {"C": ["E1", "F1"]}, utilities=[HP, CW]).rate())["K1"] == approx(950)


def test_rating_includes_the_power_of_an_adopted_heat_pump(cli, tmp_path):
    session = hw.Session.create(example("heat-pump"), tmp_path / "s.hen")
    pump = hw.targets(session.problem, ["heat_pump"])["heat_pump"]
    session.adopt("heat_pump")
    state = session.design(iterations=1)
    prices = {utility.name: utility.price for utility in state.problem.utilities}
    bought = sum(unit.load * (prices.get(unit.hot, 0) + prices.get(unit.cold, 0)) for unit in state.network.units)
    power = pump.work * state.problem.settings["heat_pump"]["power_price"]
    rating = session.rate()
    assert rating.utility_cost == approx(bought + power)
    assert rating.today.utility_cost == approx(bought + power)
    assert "for heat pump power" in " ".join(cli("rate s.hen").out.split())


def test_a_stream_that_is_made_soft_after_the_import_can_be_changed_and_searched():
    session = crude()
    cooler = next(unit for unit in session.state.network.units if (unit.hot, unit.kind) == ("Residue", "cooler"))
    session.change(stream="Residue", soft=True)
    session.resize("E-110", 11000)
    state = session.remove(cooler.name)
    assert state.complete
    assert "Residue" not in {u.hot for u in state.network.units if u.kind == "cooler"}
    assert session.optimise().retrofit.net > state.retrofit.net
    assert session.state.network_pinch is not None
    assert session.audit().ok


def test_a_soft_stream_keeps_what_an_exchanger_gives_up_and_a_new_cooler_goes_ahead_of_that():
    session = two_streams(soft=True, cooler=0)
    assert path(session.resize("E1", 300), "H") == ["E1", {"unmatched": approx(700)}]
    state = session.insert("H", "CW", 250, name="K")
    assert path(state, "H") == ["E1", "K", {"unmatched": approx(450)}]
    assert state.network.unit("K").hot_in == approx(170)


@pytest.mark.parametrize(
    "ask",
    [
        lambda s: s.insert("H", "C", hot_after="nothing"),
        lambda s: s.insert("H", "nothing"),
        lambda s: s.resize("E1", 1200, balance=True),
        lambda s: s.remove("nothing", balance=True),
    ],
)
def test_no_refusal_names_the_heat_that_a_soft_stream_keeps_as_if_it_were_equipment(ask):
    with pytest.raises(hw.StepRefused) as refusal:
        ask(two_streams(soft=True, cooler=0))
    assert "what is left" not in str(refusal.value)


def test_each_suggestion_for_a_plant_with_soft_streams_gives_the_net_saving_that_it_promised():
    streams = [hw.Stream("H1", 185, 136, 16, h=1, soft=True), hw.Stream("H2", 212, 109, 12, h=0.4, soft=True)]
    streams += [hw.Stream("C1", 60, 203, 8.5, h=1, soft=True), hw.Stream("C2", 125, 237, 45, h=0.7)]
    units = ("E1", "H1", "C1", 665), ("E3", "HP", "C2", 5040), ("E4", "H1", "CW", 119), ("E5", "H2", "CW", 1236)
    session = plant(streams, units, {"H1": ["E1", "E4"]}, COSTS, utilities=[HP, CW])
    advice = session.suggest()
    assert len(advice.candidates) > 1
    assert "what is left" not in json.dumps(advice.to_dict())
    for candidate in advice.candidates:
        assert candidate.take(session).retrofit.net == approx(candidate.net, rel=1e-4)
        assert session.audit().ok
        session.undo()


def test_a_steam_heater_that_is_moved_to_a_furnace_is_bought_anew():
    session = two_streams()
    money = session.move("F1", hot="Fire").retrofit
    assert money.investment == approx(200_000 + 300 * 900**0.8)
    assert money.saving == approx(900 * (150 - 100 / 0.85))
    assert [work.kind for work in money.work] == ["new", "idle"]
    assert session.audit().ok
    rating = session.rate()
    assert not rating.today.as_it_stands
    assert rating.plant.utility_cost == approx(900 * 150 + 600 * 10)
    assert session.move("F1", hot="HP").retrofit.investment == 0
    assert session.audit().ok


def test_a_furnace_that_is_moved_to_steam_is_a_new_exchanger():
    session = two_streams(heater="Fire")
    state = session.move("F1", hot="HP")
    # Steam at 250 °C takes C from 90 to 180 °C, at U = 0.5 and an LMTD of 90 / ln(160 / 70) = 108.87 K.
    assert state.retrofit.investment == approx(8000 + 600 * (900 / 0.5 / 108.8696) ** 0.8)
    assert session.audit().ok


def test_more_duty_on_a_furnace_is_charged_by_its_own_correlation():
    session = two_streams(heater="Fire", area=40)
    costs = {work.name: work.cost for work in session.resize("E1", 300).retrofit.work}
    assert costs["F1"] == approx(200_000 + 300 * 100**0.8)
    assert session.audit().ok
    assert [work.name for work in session.resize("E1", 400).retrofit.work] == []


def test_rating_names_a_furnace_that_is_over_its_capacity():
    session = two_streams(heater="Fire")
    assert "capacity" not in " ".join(session.rate(flow={"C": 0.9}).warnings)
    assert "its capacity is taken as 900 kW" in " ".join(session.rate(flow={"C": 1.5}).warnings)


def steam_generator_first():
    """The gas raises steam from 400 to 250 °C, and then heats the feed, down to 200 °C."""
    streams = hw.Stream("flue", 400, 60, 10, h=0.5, soft=True), ("feed", 50, 150, 10)
    units = ("B1", "flue", "raised", 1500), ("E1", "flue", "feed", 500, {"area": 10}), ("F1", "HP", "feed", 500)
    return plant(streams, units, {"flue": ["B1", "E1"], "feed": ["E1", "F1"]}, COSTS, utilities=[HP, RAISED, CW])


def test_optimising_brings_an_idle_cooler_back_in_its_own_place():
    session = steam_generator_first()
    session.remove("B1")
    state = session.optimise()
    assert state.retrofit.changes == []
    assert path(state, "flue")[:2] == ["B1", "E1"]


def test_a_unit_can_be_put_by_an_idle_cooler_that_optimising_brings_back():
    session = steam_generator_first()
    session.remove("B1")
    state = session.insert("flue", "feed", name="N", hot_before="B1", cold_after="E1", optimise=True)
    assert path(state, "flue")[:2] == ["N", "B1"]
    assert session.audit().ok


def test_a_cooler_on_a_soft_stream_gives_way_to_a_new_one_only_when_that_is_asked_for():
    session = steam_generator_first()
    session.resize("E1", 1000)  # The gas now ends at 150 °C, too cold to raise any more steam.
    with pytest.raises(hw.StepRefused, match="would be feasible directly upstream of E1 on flue"):
        session.insert("flue", "raised", 300)
    # To leave the new one at 160 °C, it may give 2400 kW in all.
    assert loads(session.insert("flue", "raised", 300, ease=True))["B1"] == approx(2400 - 1000 - 300)


def test_the_work_of_a_step_leaves_a_tag_as_it_is(cli, tmp_path):
    steam_generator_first().save(tmp_path / "s.hen")
    assert "B1 out of service" in cli("remove s.hen B1").out


def test_soft_heat_that_is_never_cooled_sets_no_threshold():
    flue = hw.Stream("flue", 200, 60, 5, h=1, soft=True)
    assert hw.supertarget(problem(flue, ("feed", 20, 220, 4), costs=COSTS), 5, 10).threshold is None


@pytest.mark.parametrize(("fixed", "furnace"), [(200_000, 500), (0, 1300)])
def test_the_search_gives_a_furnace_more_duty_only_where_that_pays_for_its_capacity(fixed, furnace):
    # Fuel saves 150 - 117.65 = 32.35 a kW-year on steam, so all 800 kW save 25,882 a year. Their capacity is charged
    # at 0.2 × 300 × 800^0.8 = 12,607 a year, and at 40,000 more with the fixed cost.
    fire = attrs.evolve(FIRE, cost=hw.CostLaw(fixed, 300, 0.8))
    units = ("S", "HP", "C", 800, {"area": 20}), ("F", "Fire", "C", 500), ("K", "H", "CW", 100)
    session = plant([("H", 50, 40, 10), FEED], units, {"C": ["S", "F"]}, COSTS, utilities=[HP, fire, CW])
    state = session.retrofit(0, iterations=1, jobs=1)
    assert loads(state)["F"] == approx(furnace, abs=1)
    assert state.retrofit.net == approx(0 if fixed else 13_275.5, abs=1)
    assert session.audit().ok


@pytest.mark.parametrize("limits", [{"budget": 14_000}, {"max_area": 5}, {"keep": ["E1"]}])
def test_single_changes_keep_to_the_limits_and_so_do_their_commands(limits):
    def keeps(state):
        money, units = state.retrofit, state.network.units
        return (
            money.investment <= limits.get("budget", 1e9)
            and sum(unit.added_area for unit in units) <= limits.get("max_area", 1e9)
            and not any(unit.added_area for unit in units if unit.name in limits.get("keep", ()))
        )

    session = two_streams()
    assert not keeps(session.suggest().candidates[0].take(session))
    session.undo()
    advice = session.suggest(**limits)
    assert advice.candidates
    for candidate in advice.candidates:
        state = candidate.take(session)
        assert keeps(state)
        assert state.retrofit.net == approx(candidate.net, rel=1e-4)
        session.undo()


def test_single_changes_keep_to_a_payback_and_to_the_kinds_allowed(cli, tmp_path):
    (session := two_streams()).save(tmp_path / "s.hen")
    shortest = min(candidate.payback for candidate in session.suggest().candidates)
    assert cli(f"suggest s.hen --payback {shortest / 2} --json").json["candidates"] == []
    listed = cli("suggest s.hen --keep E1 --allow new --json").json["candidates"]
    assert {candidate["kind"] for candidate in listed} == {"new"}
    command = listed[0]["command"].removeprefix("henwright ")
    assert cli(f"{command} --json").json["retrofit"]["net"] == approx(listed[0]["net"])


def test_limits_are_refused_where_they_could_not_apply():
    with pytest.raises(hw.StepRefused, match="Give --optimise too"):
        two_streams().insert("H", "C", budget=1000)
    with pytest.raises(hw.StepRefused, match="only to an existing plant whose network is complete"):
        flue_gas().suggest(budget=1000)
