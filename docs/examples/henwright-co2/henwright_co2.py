"""A target for the CO₂ that the utilities emit."""

import henwright as hw

DEFAULTS = {"hours": 8000, "heating": 0.23, "cooling": 0.0, "factors": {}}


def emissions(load: float, factor: float, hours: float) -> float:
    """Tonnes a year, from a duty in kW and a factor in kg/kWh."""
    return load * factor * hours / 1000


class CO2(hw.Method):
    name = "co2"
    label = "CO₂"
    unit = "t/year"
    summary = "CO₂ emitted by the utilities"

    def target(self, problem: hw.Problem, curves: hw.Curves) -> hw.Target:
        each = [[self.emitted(problem, name, load) for load in curves.loads_by_region[name]] for name in curves.loads]
        regions = [sum(region) for region in zip(*each, strict=True)]
        return hw.Target(sum(regions), regions)

    def used(self, unit: hw.Unit, problem: hw.Problem) -> float:
        if unit.kind == "exchanger":
            return 0.0
        return self.emitted(problem, unit.hot if unit.kind == "heater" else unit.cold, unit.load)

    def emitted(self, problem: hw.Problem, utility: str, load: float) -> float:
        settings = problem.settings_of(self.name, **DEFAULTS)
        for name in settings["factors"].keys() - {given.name for given in problem.utilities}:
            raise hw.MissingData(f"settings.co2.factors names {name}, which is not a utility")
        usual = settings["heating" if problem.by_name[utility].kind == "hot" else "cooling"]
        return emissions(load, settings["factors"].get(utility, usual), settings["hours"])

    def formulas(self) -> list[hw.Formula]:
        import sympy

        mass, load, factor, hours = sympy.symbols("m Q e t", positive=True)
        units = {load: "kW", factor: "mass/(kW*h)", hours: "h/year"}
        return [hw.Formula("CO₂ emissions", mass, load * factor * hours / 1000, "mass/year", units, emissions)]


@hw.hookimpl
def henwright_methods() -> list[hw.Method]:
    return [CO2()]
