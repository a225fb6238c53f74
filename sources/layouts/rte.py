"""RTE's éCO2mix, as its own download and from the ODRÉ portal."""

from .core import Clock, Layout, Value

LAYOUTS = (
    Layout(
        "RTE éCO2mix",
        (
            Clock("date heure", "Europe/Paris"),
            Clock("date", "Europe/Paris", order="dmy", hour="heures?", padded=True),
        ),
        (
            Value("load", "consommation", "MW"),
            Value("wind", "[eé]olien", "MW"),
            Value("solar", "solaire", "MW"),
        ),
        needs=("nature", "consommation"),
        area="p[eé]rim[eè]tre|libelle region|r[eé]gion",
        nodes=True,
        zones=("FR",),
        licence="Licence Ouverte, RTE",
    ),
)
