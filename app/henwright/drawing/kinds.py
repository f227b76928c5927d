"""The names of the pictures, apart from the code that is slow to load."""

KINDS = {
    "composite": "Composite curves",
    "shifted": "Shifted composite curves",
    "balanced": "Balanced composite curves",
    "grand": "Grand composite curve",
    "cost": "Cost against ΔTmin",
    "grid": "Grid diagram",
    "driving-force": "Driving forces",
    "unit": "One unit's temperatures",
    "penalties": "Penalties, step by step",
    "options": "A plant's options",
}
