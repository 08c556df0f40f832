"""Circuit diagrams and plots. Each function returns a `Picture`.

matplotlib and schemdraw are imported on first use.
"""

from typing import TYPE_CHECKING

from lpu_eda._support.lazy import lazy_exports

if TYPE_CHECKING:
    from lpu_eda.figures.charts import (
        conductance_map,
        convergence,
        error_budget,
        monte_carlo,
        pair_conductances,
        poles,
        price,
        solution,
        step_response,
    )
    from lpu_eda.figures.diagrams import (
        crosspoint,
        drive,
        element,
        mirrored_network,
        negative_resistance,
        network,
        rhs_switch,
        supply_network,
        triangle,
    )
    from lpu_eda.figures.gallery import design_figures as design_figures
    from lpu_eda.figures.gallery import overview as overview
    from lpu_eda.figures.picture import Picture

__all__ = [
    "Picture",
    "conductance_map",
    "convergence",
    "crosspoint",
    "drive",
    "element",
    "error_budget",
    "mirrored_network",
    "monte_carlo",
    "negative_resistance",
    "network",
    "pair_conductances",
    "poles",
    "price",
    "rhs_switch",
    "solution",
    "step_response",
    "supply_network",
    "triangle",
]
_MODULES = {
    "charts": "conductance_map error_budget monte_carlo pair_conductances poles solution "
    "step_response convergence price",
    "diagrams": "crosspoint element mirrored_network negative_resistance network rhs_switch "
    "supply_network triangle drive",
    "gallery": "design_figures overview",
    "picture": "Picture",
}
__getattr__, __dir__ = lazy_exports(
    __name__,
    {name: f"{__name__}.{module}" for module, names in _MODULES.items() for name in names.split()},
)
