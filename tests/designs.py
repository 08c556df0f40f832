"""Named designs that several test folders share, and their KiCad projects."""

import re
from functools import cache
from pathlib import Path

from lpu_eda import Machine, Options, design_solver, load_system
from lpu_eda._support.files import write_files
from lpu_eda._support.progress import silent
from lpu_eda.build.kicad_project import draw
from lpu_eda.build.request import make_request
from lpu_eda.kicad.naming import Caption
from lpu_eda.kicad.profiles import fabricator
from lpu_eda.system.samples import dense
from tests.systems import two_blocks

EXAMPLES = Path(__file__).parent.parent / "examples"
TRUSS = EXAMPLES / "truss.mtx", EXAMPLES / "truss_load.mtx"
REAL_MATRICES = "Trefethen_20.mtx", "mesh1e1.mat.txt", "LFAT5.mtx"

_SIZED = {
    "dense": lambda n: design_solver(dense(n)),
    "preliminary": lambda n: design_solver(dense(n), Options(design="preliminary")),
    "readout": lambda n: design_solver(dense(n), Options(adcs=2)),
    "programmable": Machine,
    "mvm": lambda n: Machine(n, mvm=True),
    "programmable-preliminary": lambda n: Machine(n, design="preliminary"),
    "bits": lambda bits: Machine(2, bits=bits),
}


@cache
def named(name):
    """`truss`, `blocks`, a kind with its size such as `dense8`, or an op-amp's name."""
    if name == "truss":
        return design_solver(load_system(*TRUSS))
    if name == "blocks":
        return design_solver(two_blocks())
    if sized := re.fullmatch(r"([a-z-]+)(\d+)", name):
        return _SIZED[sized[1]](int(sized[2]))
    return design_solver(dense(3), Options(opamp=name))


def drawn(subject, only="board", maker="jlcpcb"):
    caption = Caption(subject.name, subject.caption_lines())
    return draw(subject, caption, make_request(only, fabricator(maker), False), silent)


def write_project(subject, folder, only="board", maker="jlcpcb"):
    """Returns the project file."""
    drawings = drawn(subject, only, maker)
    write_files(folder, drawings.files)
    return folder / f"{drawings.stem}.kicad_pro"


def replace_in(file, old, new, count=1):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new, count), encoding="utf-8")
