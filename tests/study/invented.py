"""Tables of runs with values chosen by hand."""

import pandas as pd

ODD_LABELS = [
    "50% & more_#1", "$x^2$ {y} ~\\z", "[a] <b>|*c*", "λ-β--Δ", "=1+1", "_first", "Größe",
    "R₁ m⁻¹ √2′ ϵϕ",
]  # fmt: skip


def invented(measure="energy_j", **values_by_planner):
    return pd.DataFrame(
        {"planner": planner, "seed": seed, measure: value}
        for planner, values in values_by_planner.items()
        for seed, value in enumerate(values)
    )


def swept(key, tables):
    """`tables` maps each value of the key to its runs."""
    return pd.concat([runs.assign(**{key: value}) for value, runs in tables.items()])
