"""The names of the pictures, apart from the code that is slow to load."""

KINDS = {
    "composite": "Composite curves",
    "shifted": "Shifted composite curves",
    "balanced": "Balanced composite curves",
    "grand": "Grand composite curve",
    "cost": "Annual cost against ΔTmin",
    "grid": "Grid diagram",
    "driving-force": "Driving force plot",
    "unit": "Temperature profile of one exchanger",
    "penalties": "Penalties after each step",
    "options": "Retrofit options",
}
