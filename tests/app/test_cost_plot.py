import henwright as hw
from problems import example


def test_the_cost_curve_is_drawn_over_the_range_that_is_asked_for(cli, tmp_path):
    figure = hw.plot(example("supertargeting"), "cost", sweep=(2, 20))
    curve = max(figure.axes[0].lines, key=lambda line: len(line.get_xdata()))
    assert (min(curve.get_xdata()), max(curve.get_xdata())) == (2, 20)
    for name, flags in ("usual", ""), ("same", "--from 5 --to 40"), ("other", "--from 2 --to 20"):
        assert cli(f"plot example:supertargeting cost -o {name}.png {flags}").status == 0
    usual, same, other = ((tmp_path / f"{name}.png").read_bytes() for name in ("usual", "same", "other"))
    assert usual == same != other
