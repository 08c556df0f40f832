"""Chooses a design's resistors together, so that it needs few different values.

`shelf` lists what may be bought, `sensitivity` says what a miss in each conductance does to x,
`greedy` trades that against dollars, `picker` keeps to the stock, `stages` equips the op-amp
stages, and `network` runs the steps.
"""

from lpu_eda.design.palette.network import choose_palette
from lpu_eda.design.palette.picker import Picker

__all__ = ["Picker", "choose_palette"]
