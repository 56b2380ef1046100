"""The steps of the import that read a file. Each turns its inputs into its part of the plan."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox

from wdsdesigner.formats.gis import GRID_SUFFIXES, IMAGE_SUFFIXES, LAYER_SUFFIXES
from wdsdesigner.formats.gis.defaults import flow_unit_in
from wdsdesigner.formats.gis.plan import (
    HIGHEST_GROUND,
    LOWEST_GROUND,
    LayerChoice,
    LevelGround,
    PointDemands,
    Routes,
    SpreadDemand,
    Terrain,
)
from wdsdesigner.formats.tables.cells import TABLE_SUFFIXES
from wdsdesigner.gui.gis.area import AreaChoice
from wdsdesigner.gui.gis.fields import Amount, Choice
from wdsdesigner.gui.gis.picker import AskToRead, LayerPicker
from wdsdesigner.gui.widgets import label
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import has_demand, lacks_elevation
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import FLOW_UNITS, GALLON, PLAIN, Measures, Unit, is_us


class Step(LayerPicker):
    purpose = ""

    def __init__(self, title: str, about: str, suffixes: Sequence[str], ask_to_read: AskToRead) -> None:
        super().__init__(title, suffixes, ask_to_read)
        self.title = title
        self.form.insertRow(0, label(about, "muted", wrap=True))

    def start_with_method(self, options: dict[str, object]) -> Choice:
        method = Choice(options)
        self.form.insertRow(1, "From", method)
        self.setTabOrder(method, self.choose)
        method.currentIndexChanged.connect(self.changed)
        return method

    def uses_file(self) -> bool:
        return True

    def is_reading(self) -> bool:
        return self.uses_file() and self.path is not None and self.contents is None

    def arrange(self) -> None:
        """Show the rows that apply."""
        self.show_file_rows(self.uses_file())

    def numeric_fields(self) -> Sequence[str]:
        return self.contents.numeric_fields if self.contents else ()

    def likely(self, role: str) -> str:
        return self.contents.likely_fields.get(role, "") if self.contents else ""


class RoutesStep(Step):
    purpose = "routes"

    def __init__(self, project: Project, ask_to_read: AskToRead) -> None:
        about = (
            "Lines that a pipe could follow: GeoJSON, Shapefile, GeoPackage, DXF or an OpenStreetMap extract."
        )
        super().__init__("Routes", about, LAYER_SUFFIXES, ask_to_read)
        unit = Measures(project.units).length
        self.cost = Choice()
        self.tolerance = Amount(unit, Routes.tolerance, 2, 0.02, 200)
        self.longest = Amount(unit, 0)
        self.longest.setSpecialValueText("any")
        self.longest.setSingleStep(50)
        self.dead_ends, self.strays = QCheckBox("Keep dead ends"), QCheckBox("Keep stray pieces")
        self.dead_ends.setChecked(True)
        self.strays.setChecked(True)
        self.area = AreaChoice(ask_to_read)
        self.area.changed.connect(self.changed)
        self.add("Area", self.area, "Routes are cut at its edge, and buildings beyond it are left out.")
        self.add("Cost factor", self.cost, "An attribute that multiplies the price of a pipe.")
        self.add("Snap within", self.tolerance, "Gaps and overshoots up to this long are closed.")
        self.add("Longest link", self.longest, "Longer links are divided evenly, as for hydrants.")
        self.add("", self.dead_ends)
        self.add("", self.strays, "Pieces that do not join the rest.")
        self.contents_shown.connect(lambda: self.cost.offer("1 for all", self.numeric_fields()))

    def arrange(self) -> None:
        self.show_rows(
            self.show_file_rows(True), self.cost, self.tolerance, self.longest, self.dead_ends, self.strays
        )

    def plan(self) -> Routes | None:
        if (layer := self.choice()) is None:
            return None
        longest = self.longest.in_si()
        return Routes(
            layer=layer,
            tolerance=self.tolerance.in_si(),
            cost_field=self.cost.chosen(),
            longest_link=max(longest, 5.0) if longest else None,  # a half-typed number must not swamp it
            keep_dead_ends=self.dead_ends.isChecked(),
            keep_strays=self.strays.isChecked(),
        )


class DemandsStep(Step):
    purpose = "demands"

    def __init__(self, project: Project, ask_to_read: AskToRead) -> None:
        about = "Buildings, points or a table with x and y. Each becomes a customer of the nearest route."
        super().__init__("Demands", about, (*LAYER_SUFFIXES, *TABLE_SUFFIXES), ask_to_read)
        units, usual = Measures(project.units), PointDemands
        self.method = self.start_with_method(
            {"People in each": "people", "Flow of each": "flow", "Total, spread by length": "total"}
        )
        self.people_field = Choice()
        self.people = Amount(PLAIN, usual.people, 1, 0.1)
        daily = Unit("gal a day", 1000 * GALLON) if is_us(project.units) else Unit("L a day", 1.0)
        self.litres = Amount(daily, usual.litres_a_day, 0, 1)
        self.peak = Amount(PLAIN, usual.peak_factor, 2, 0.01, 100)
        self.peak.setSingleStep(0.1)
        self.flow_field, self.flow_unit = Choice(), Choice({symbol: symbol for symbol in FLOW_UNITS})
        self.flow_unit.setCurrentText(units.flow.symbol)
        self.total, self.far = Amount(units.flow, 0, 3), Amount(units.length, usual.far, 0, 1)
        self.replacing = QCheckBox("Replace the project's demands and customers")
        self._has_demands = bool(project.network.customers) or any(map(has_demand, project.network.junctions))
        self.add("People", self.people_field)
        self.add("People in each", self.people)
        self.add("Each uses", self.litres)
        self.add("Peak factor", self.peak)
        self.add("Flow", self.flow_field)
        self.add("Flow is in", self.flow_unit)
        self.add("Total", self.total, "Spread along the imported routes, or all links if there are none.")
        self.add("Flag beyond", self.far, "Points farther than this from any route are flagged.")
        self.add("", self.replacing, "Otherwise these are added to them.")
        self.contents_shown.connect(self._offer_fields)
        self.flow_field.currentTextChanged.connect(
            lambda heading: self.flow_unit.setCurrentText(flow_unit_in(heading) or units.flow.symbol)
        )

    def _offer_fields(self) -> None:
        names = self.numeric_fields()
        self.people_field.offer("The same in each", names, self.likely("people"))
        self.flow_field.offer("Choose an attribute", names, self.likely("flow"))
        if self.flow_field.chosen() and not self.people_field.chosen():
            self.method.setCurrentIndex(self.method.findData("flow"))

    def uses_file(self) -> bool:
        return self.method.chosen() != "total"

    def arrange(self) -> None:
        has_file = self.show_file_rows(self.uses_file())
        method = self.method.chosen()
        self.show_rows(has_file and method == "people", self.people_field, self.litres, self.peak)
        self.show_rows(has_file and method == "people" and not self.people_field.chosen(), self.people)
        self.show_rows(has_file and method == "flow", self.flow_field, self.flow_unit)
        self.show_rows(has_file, self.far)
        self.show_rows(method == "total", self.total)
        self.show_rows(self._has_demands and (has_file or method == "total"), self.replacing)

    def plan(self) -> PointDemands | SpreadDemand | None:
        if not self.uses_file():
            return SpreadDemand(total=self.total.in_si()) if self.total.value() else None
        if (layer := self.choice()) is None:
            return None
        by_flow = self.method.chosen() == "flow"
        if by_flow and not self.flow_field.chosen():
            raise InputError(f"Choose the attribute of {layer.path.name} that holds the flow.")
        return PointDemands(
            layer=layer,
            flow_field=self.flow_field.chosen() if by_flow else "",
            flow_unit=FLOW_UNITS[self.flow_unit.chosen()],
            people_field=self.people_field.chosen(),
            people=self.people.value(),
            litres_a_day=self.litres.in_si(),
            peak_factor=self.peak.value(),
            far=self.far.in_si(),
        )


class ElevationsStep(Step):
    purpose = "elevations"

    def __init__(self, project: Project, ask_to_read: AskToRead) -> None:
        about = "A GeoTIFF, ASCII grid or SRTM tile, spot heights, contours, or any layer with heights."
        super().__init__("Elevations", about, (*GRID_SUFFIXES, *LAYER_SUFFIXES, *TABLE_SUFFIXES), ask_to_read)
        unit = Measures(project.units).length
        self.method = self.start_with_method({"A file": "file", "Level ground": "level"})
        self.field = Choice()
        self.reach = Amount(unit, Terrain.reach, 0, 1)
        self.unit = Choice({"As the file suggests": "", "Metres": "m", "Feet": "ft"})
        self.level = Amount(unit, 0, 2, unit.from_si(LOWEST_GROUND), unit.from_si(HIGHEST_GROUND))
        own = [j.elevation for j in project.network.junctions if not lacks_elevation(j)]
        self.replacing = QCheckBox("Replace the elevations that the project has")
        self._has_elevations = bool(own)
        self.replacing.setChecked(bool(own) and not any(own))  # as drawn, before any was typed
        self.add("Heights", self.field)
        self.add("Heights are in", self.unit)
        self.add("Reach", self.reach, "A junction farther than this from every height is outside the data.")
        self.add("Elevation", self.level)
        self.add("", self.replacing, "Otherwise only what lacks one gets one.")
        self.contents_shown.connect(self._offer_fields)

    def _offer_fields(self) -> None:
        if self.contents and self.contents.has_heights:
            self.field.offer("The shapes' own z", self.numeric_fields())
        else:
            self.field.offer("Choose an attribute", self.numeric_fields(), self.likely("height"))

    def uses_file(self) -> bool:
        return self.method.chosen() == "file"

    def arrange(self) -> None:
        found = self.show_file_rows(self.uses_file())
        self.show_rows(found, self.unit)
        self.show_rows(found and not found.is_grid, self.field, self.reach)
        self.show_rows(not self.uses_file(), self.level)
        self.show_rows(self._has_elevations and (found or not self.uses_file()), self.replacing)

    def plan(self) -> Terrain | LevelGround | None:
        if not self.uses_file():
            return LevelGround(elevation=self.level.in_si())
        if (layer := self.choice()) is None:
            return None
        return Terrain(
            layer=layer, field=self.field.chosen(), unit=self.unit.chosen(), reach=self.reach.in_si()
        )


class BackdropStep(Step):
    purpose = "backdrop"

    def __init__(self, ask_to_read: AskToRead) -> None:
        about = "An image to show under the map: a GeoTIFF, or a PNG or JPEG with its world file."
        super().__init__("Backdrop", about, IMAGE_SUFFIXES, ask_to_read)

    def plan(self) -> LayerChoice | None:
        return self.choice()
