"""One sheet as the text of a `.kicad_sch` file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from zlib import crc32

from kiutils.items import schitems as ki
from kiutils.items.common import ColorRGBA, PageSettings, Position, Property, Stroke, TitleBlock
from kiutils.schematic import Schematic

from lpu_eda.kicad.naming import LIBRARY, Caption, footprint_id, plain_text, stable_uuid
from lpu_eda.kicad.schematic import wiring
from lpu_eda.kicad.schematic.geometry import LEFT, RIGHT, TOP, Point, Pose, Side, Xy, mm
from lpu_eda.kicad.schematic.hierarchy import ROOT_UUID, Use, child_uuid, symbol_uuid
from lpu_eda.kicad.schematic.items import Child, Label, Placed, Power, Text
from lpu_eda.kicad.schematic.library import effects, library_symbols, power_name
from lpu_eda.kicad.schematic.paper import extent, page_for, shortened
from lpu_eda.kicad.schematic.sheet import Sheet

_VERSION = "20230121"
_STROKES = {
    "wire": Stroke(width=0, type="default"),
    "bus": Stroke(width=0, type="default"),
    "sketch": Stroke(width=0.2, type="solid"),
}
_SHEET_OUTLINE = Stroke(width=0.2, type="solid")
_SHEET_FILL = ColorRGBA(240, 244, 250, 1, precision=4)
_TITLE_LENGTH = 44


@dataclass(frozen=True)
class Project:
    """What all the sheets of one schematic share."""

    caption: Caption
    pages: Mapping[tuple[str, ...], int]
    """Page numbers by `Use.names`."""
    fields: Mapping[str, Mapping[str, str]]
    """By reference."""


def file_name(caption: Caption, sheet: Sheet) -> str:
    """The project's name leads, so that no name of the user's can clash with a sheet's."""
    return "-".join(filter(None, (caption.stem, sheet.file))) + ".kicad_sch"


class SheetWriter:
    def __init__(self, project: Project, uses: Sequence[Use]) -> None:
        self.project, self.uses, self.sheet = project, uses, uses[0].sheet
        self.is_root = not uses[0].names
        drawing = extent(self.sheet)
        self.page = page_for(self.sheet, drawing.width, drawing.height)
        self.dx, self.dy = self.page.offset(drawing)

    def text(self) -> str:
        sheet = self.sheet
        parts = (symbol.component.part for symbol in sheet.symbols)
        file = Schematic(
            version=_VERSION,
            generator=LIBRARY,
            uuid=ROOT_UUID if self.is_root else self._uuid("file"),
            paper=PageSettings(self.page.paper, *map(mm, self.page.size)),
            titleBlock=self._title_block(),
            libSymbols=library_symbols(parts, map(power_name, sheet.powers)),
            schematicSymbols=[
                *map(self._symbol, sheet.symbols),
                *(self._power(power, number) for number, power in enumerate(sheet.powers, 1)),
            ],
            texts=self._texts(),
            labels=[self._label(label) for label in sheet.labels if not label.shape],
            hierarchicalLabels=[self._port(label) for label in sheet.labels if label.shape],
            sheets=[self._child(child) for child in sheet.children],
            sheetInstances=[ki.HierarchicalSheetInstance()] if self.is_root else [],
        )
        self._add_wiring(file)
        return str(file.to_sexpr())

    def _uuid(self, *key: object) -> str:
        return stable_uuid("drawing", self.sheet.file, *key)

    def _at(self, place: Xy | Point, degrees: int | None = None) -> Position:
        return Position(mm(place[0] + self.dx), mm(place[1] + self.dy), degrees)

    def _title_block(self) -> TitleBlock:
        title, name = (
            plain_text(shortened(text, _TITLE_LENGTH))
            for text in (self.sheet.title, self.project.caption.title)
        )
        return TitleBlock(title, company=name, comments={1: "Analog solver of Ax = b, by lpu-eda"})

    def _add_wiring(self, file: Schematic) -> None:
        sheet = self.sheet
        pins = [pin for symbol in sheet.symbols for pin in symbol.pins.values()]
        pins += [pin for child in sheet.children for pin, _ in child.pins.values()]
        joints = [pin.xy for pin in pins] + [power.at.xy for power in sheet.powers]
        entries = [end for entry in sheet.bus_entries for end in entry]
        wires, buses = wiring.split(sheet.wires, joints), wiring.split(sheet.buses, entries)
        file.graphicalItems = [
            ki.Connection(kind, [self._at(a), self._at(b)], _STROKES[kind], self._uuid(kind, a, b))
            for kind, segments in (("wire", wires), ("bus", buses))
            for a, b in segments
        ]
        file.graphicalItems += [
            ki.PolyLine(list(map(self._at, line)), _STROKES["sketch"], self._uuid("sketch", *line))
            for line in sheet.sketches
        ]
        file.junctions = [
            ki.Junction(self._at(place), uuid=self._uuid("junction", place))
            for place in wiring.junctions(wires + buses, joints)
        ]
        file.busEntries = [
            ki.BusEntry(
                self._at(a), self._uuid("entry", b), Position(mm(b[0] - a[0]), mm(b[1] - a[1]))
            )
            for a, b in sheet.bus_entries
        ]
        file.noConnects = [
            ki.NoConnect(self._at(pin), self._uuid("open", pin.xy)) for pin in pins if not pin.net
        ]

    def _texts(self) -> list[ki.Text]:
        on_paper = [t._replace(x=t.x - self.dx, y=t.y - self.dy) for t in self.page.texts]
        plain = [t._replace(text=plain_text(t.text)) for t in (*self.sheet.texts, *on_paper)]
        return [
            ki.Text(
                text.text,
                self._at((text.x, text.y), 0),
                effects(text.align, text.size_mm, bold=text.bold),
                self._uuid("text", index),
            )
            for index, text in enumerate([*self.sheet.commands, *plain])
        ]

    def _label(self, label: Label) -> ki.LocalLabel:
        style = effects(_alignment(label.side), vertical="bottom")
        at = self._at(label.at, label.side.degrees)
        return ki.LocalLabel(label.name, at, style, self._uuid("label", label.at.xy))

    def _port(self, label: Label) -> ki.HierarchicalLabel:
        at, style = self._at(label.at, label.side.degrees), effects(_alignment(label.side))
        uuid = self._uuid("port", label.at.xy)
        return ki.HierarchicalLabel(label.name, label.shape, at, style, uuid)

    def _field(self, key: str, text: Text, pose: Pose, hide: bool = False) -> Property:
        """KiCad turns a field with its symbol, so undo that to keep the text level."""
        turned = pose.facing.is_vertical
        backwards = pose.apply(*(TOP if turned else RIGHT).value) == LEFT.value
        swap = {"left": "right", "right": "left"} if backwards else {}
        style = effects(swap.get(text.align, text.align), hide=hide)
        return Property(key, text.text, None, self._at((text.x, text.y), 90 * turned), style)

    def _symbol(self, symbol: Placed) -> ki.SchematicSymbol:
        component, pose = symbol.component, symbol.pose
        uuid = symbol_uuid(self.sheet, symbol)
        hidden = {"Footprint": footprint_id(component), **self.project.fields[component.ref]}
        origin, style = self._at(symbol.at, 0), effects(hide=True)
        placed = self._instance(component.part.symbol, symbol.at, pose, uuid)
        placed.unit, placed.inBom = symbol.unit, component.part.is_fitted
        placed.properties = [
            self._field("Reference", symbol.reference, pose),
            self._field("Value", symbol.value, pose),
            *(Property(key, value, None, origin, style) for key, value in hidden.items()),
        ]
        references = [use.members[component.role].ref for use in self.uses]
        placed.instances = self._instances(references, symbol.unit)
        return placed

    def _power(self, power: Power, number: int) -> ki.SchematicSymbol:
        # Numbered by the sheet's names, not its page, so that a new sheet renames none.
        prefix = "#FLG" if power.is_flag else "#PWR"
        references = [
            f"{prefix}_{crc32('/'.join(u.names).encode()):08x}_{number}" for u in self.uses
        ]
        pose = Pose(Side(Pose(power.side).apply(0, 1)))
        uuid = stable_uuid("symbol", references[0], 1)
        placed = self._instance(power_name(power), power.at, pose, uuid)
        placed.properties = [
            self._field("Reference", power.name._replace(text=references[0]), pose, hide=True),
            self._field("Value", power.name, pose),
        ]
        placed.instances = self._instances(references, 1)
        return placed

    def _instance(self, name: str, at: Point, pose: Pose, uuid: str) -> ki.SchematicSymbol:
        return ki.SchematicSymbol(
            libraryNickname=LIBRARY,
            entryName=name,
            position=self._at(at, pose.facing.degrees),
            mirror="y" if pose.mirrored else None,
            unit=1,
            inBom=True,
            onBoard=True,
            uuid=uuid,
        )

    def _instances(self, references: list[str], unit: int) -> list[ki.SymbolProjectInstance]:
        paths = [
            ki.SymbolProjectPath(use.instance_path, reference, unit)
            for use, reference in zip(self.uses, references, strict=True)
        ]
        return [ki.SymbolProjectInstance(self.project.caption.stem, paths)]

    def _child(self, child: Child) -> ki.HierarchicalSheet:
        name_at, file_at = self._at(child.at.moved(dy=-0.2), 0), self._at(child.at, 0)
        file = file_name(self.project.caption, child.sheet)
        pages = [
            ki.HierarchicalSheetProjectPath(
                use.instance_path, str(self.project.pages[*use.names, child.name])
            )
            for use in self.uses
        ]
        return ki.HierarchicalSheet(
            position=self._at(child.at),
            width=mm(child.width),
            height=mm(child.height),
            stroke=_SHEET_OUTLINE,
            fill=_SHEET_FILL,
            uuid=child_uuid(self.sheet, child),
            sheetName=Property(
                "Sheetname", child.name, None, name_at, effects("left", vertical="bottom")
            ),
            fileName=Property("Sheetfile", file, None, file_at, effects(hide=True)),
            pins=[self._child_pin(child, port) for port in child.pins],
            instances=[ki.HierarchicalSheetProjectInstance(self.project.caption.stem, pages)],
        )

    def _child_pin(self, child: Child, port: str) -> ki.HierarchicalPin:
        at, side = child.pins[port]
        return ki.HierarchicalPin(
            port,
            child.sheet.ports[port],
            self._at(at, side.degrees),
            effects(_alignment(side.opposite)),
            self._uuid("pin", child.name, port),
        )


def _alignment(reading_towards: Side) -> str:
    return "left" if reading_towards in (RIGHT, TOP) else "right"
