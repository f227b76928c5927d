"""A program that was written against a release keeps working. The list is of 7935952, which has all of dcf6e80's."""

import json

from henwright_sessions.declarations.action import ACTIONS
from interface import RELEASED, interface


def test_every_released_name_argument_flag_and_route_is_still_there():
    released, current = json.loads(RELEASED.read_text("utf-8")), interface()
    for name, action in ACTIONS.items():  # A method's signature shows some of its declared keywords only as **.
        current[f"Session.{name}"] += [form for keyword in action.parameters for form in (keyword, f"{keyword}?")]
    assert released.keys() - current.keys() == set()
    lost = {name: missing for name, takes in released.items() if (missing := set(takes) - set(current[name]))}
    assert lost == {}
