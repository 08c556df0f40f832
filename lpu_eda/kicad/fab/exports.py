"""Gerbers, drills, positions and drawings, made by `kicad-cli`. Each export stands alone.

KiCad's dates are taken out, so that the same project gives the same bytes.
"""

import re
import tempfile
from pathlib import Path

from lpu_eda._support.files import Files, zip_bytes
from lpu_eda.kicad.cli import KicadCli
from lpu_eda.kicad.fab.assembly import bom_csv, placement_csv
from lpu_eda.kicad.profiles import Fabricator
from lpu_eda.netlist import Netlist

_OTHER_LAYERS = ("F.Paste", "B.Paste", "F.Mask", "B.Mask", "F.SilkS", "B.SilkS", "Edge.Cuts")
_DATED_LINES = re.compile(rb"^.*(CreationDate|^(G04 Created by|; DRILL file) .* date ).*\n", re.M)
_LAST_COMMA = re.compile(rb",(\s*\})")
_PDF_DATE = re.compile(rb"/CreationDate \(.*?\)")
_PDF_PAGE = re.compile(rb"/MediaBox \[0 0 [\d.]+ ([\d.]+)\]")
_CORNER = re.compile(r"\((?:start|mid|end|xy) (\S+) ([^\s)]+)\)")
_POINTS_PER_MM = 72 / 25.4
_BORDER_MM = 5


def gerber_zip(
    kicad: KicadCli, board: Path, copper_layers: int, holes: Path | None = None
) -> bytes:
    """`holes` is a copy of the board that will do for the drill files."""
    inner = (f"In{number}.Cu" for number in range(1, copper_layers - 1))
    layers = ",".join(("F.Cu", *inner, "B.Cu", *_OTHER_LAYERS))
    gerbers = f"pcb export gerbers --use-drill-file-origin --subtract-soldermask --layers {layers}"
    drills = "pcb export drill --drill-origin plot --excellon-units mm --excellon-separate-th"
    with tempfile.TemporaryDirectory() as folder:
        for command, source in ((gerbers, board), (drills, holes or board)):
            kicad.run(*command.split(), "-o", f"{folder}/", source)
        return zip_bytes({file.name: _undated(file) for file in Path(folder).iterdir()})


def _undated(file: Path) -> bytes:
    # The dates are in the header, and a copper layer can be many megabytes.
    content = file.read_bytes()
    head = _DATED_LINES.sub(b"", content[:1000])
    return (_LAST_COMMA.sub(rb"\1", head) if file.suffix == ".gbrjob" else head) + content[1000:]


def assembly_files(kicad: KicadCli, board: Path, netlist: Netlist, maker: Fabricator) -> Files:
    """The bill of materials, the placement file, and a drawing of the back if it has parts."""
    command = "pcb export pos --format csv --units mm --use-drill-file-origin"
    positions = _exported(kicad, command, board, ".csv").decode()
    files: dict[str, str | bytes] = {
        f"{board.stem}-bom.csv": bom_csv(netlist, maker),
        f"{board.stem}-placement.csv": placement_csv(netlist, maker, positions),
    }
    if re.search(r",bottom\s*$", positions, re.M):
        back = _assembly_drawing(kicad, board, "B.Fab,B.SilkS", "--mirror")
        files[f"{board.stem}-assembly-back.pdf"] = back
    return files


def front_drawing(kicad: KicadCli, board: Path) -> Files:
    return {f"{board.stem}-assembly.pdf": _assembly_drawing(kicad, board, "F.Fab,F.SilkS")}


def _assembly_drawing(kicad: KicadCli, board: Path, layers: str, *flags: str) -> bytes:
    """Every part's outline and reference, as text that a viewer can search."""
    command = f"pcb export pdf --mode-single --black-and-white --layers {layers},Edge.Cuts"
    pdf = _undated_pdf(_exported(kicad, " ".join((command, *flags)), board, ".pdf"))
    return pdf if flags else _cropped(pdf, board.read_text(encoding="utf-8"))


def _cropped(pdf: bytes, board: str) -> bytes:
    """The page ends near the board's edge, so that it prints as large as the paper allows."""
    corners = [
        (float(x), float(y))
        for found in re.finditer(r'\(layer "Edge\.Cuts"\)', board)
        for x, y in _CORNER.findall(board, board.rfind("(gr_", 0, found.start()), found.start())
    ]
    if not corners or not (page := _PDF_PAGE.search(pdf)):
        return pdf
    xs, ys = zip(*corners, strict=True)
    left, right = (_POINTS_PER_MM * x for x in (min(xs) - _BORDER_MM, max(xs) + _BORDER_MM))
    low, high = (
        float(page[1]) - _POINTS_PER_MM * y for y in (max(ys) + _BORDER_MM, min(ys) - _BORDER_MM)
    )
    box = f"/MediaBox[{left:.0f} {low:.0f} {right:.0f} {high:.0f}]".encode().ljust(len(page[0]))
    return pdf.replace(page[0], box) if len(box) == len(page[0]) else pdf


def schematic_pdf(kicad: KicadCli, schematic: Path) -> bytes:
    return _undated_pdf(_exported(kicad, "sch export pdf", schematic, ".pdf"))


def _undated_pdf(pdf: bytes) -> bytes:
    """Blanked in place, since a PDF's index counts bytes."""
    return _PDF_DATE.sub(lambda found: b" " * len(found[0]), pdf)


def _exported(kicad: KicadCli, command: str, source: Path, suffix: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, source.stem + suffix)
        kicad.run(*command.split(), "-o", file, source)
        return file.read_bytes()
