"""A strip under the map for the one thing that the user most needs to know or do next."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QPushButton, QWidget

from wdsdesigner.gui.inputs.problems_panel import customers_left_short, leave_them_out
from wdsdesigner.gui.shell.actions import Actions
from wdsdesigner.gui.shell.tabs import Tabs
from wdsdesigner.gui.state.adviser import Adviser
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.gui.widgets import Panel, column, label, row
from wdsdesigner.model.derived.loads import draws_water
from wdsdesigner.model.derived.old_pipes import may_be_replaced, pipes_to_reline
from wdsdesigner.model.errors import Problem, Topic, counted
from wdsdesigner.model.network import device_junctions, existing_ends, is_designed, new_junctions
from wdsdesigner.reports.wording import blames_the_existing

Step = tuple[str, str, Callable[[], object] | None]  # the text, and a button with what it does


class Guidance(Panel):
    def __init__(
        self, results: Results, adviser: Adviser, selection: Selection, tabs: Tabs, actions: Actions
    ) -> None:
        super().__init__(role="banner")
        self._results, self._selection, self._tabs, self._actions = results, selection, tabs, actions
        self.text, self.button = label(wrap=True), QPushButton()
        self._adviser = adviser
        self.duplicates = QPushButton("Offer duplicates")
        self.duplicates.setToolTip("Add a candidate beside each of those pipes")
        self.duplicates.clicked.connect(lambda: selection.set(links=adviser.offer_duplicates(), by=self))
        self.leave_out = QPushButton()
        self.leave_out.clicked.connect(lambda: leave_them_out(results, self._customers_at_fault()))
        self._compiling = ""
        self._remedy: Callable[[], object] | None = None
        self.setLayout(
            row(
                (self.text, 1),
                column(self.duplicates, self.leave_out, self.button, spacing=4),
                margins=(14, 5, 10, 5),
            )
        )
        self.button.clicked.connect(lambda: self._remedy and self._remedy())
        results.solving.compiling.connect(self._note_compiling)
        for signal in (
            results.findings_changed,
            results.front_changed,
            results.run.activity_changed,
            results.document.changed,
            adviser.changed,
        ):
            signal.connect(self._refresh)

    def _note_compiling(self, message: str) -> None:
        self._compiling = message
        self._refresh()

    def _showing(self, page: QWidget) -> Callable[[], None]:
        def show() -> None:
            self._tabs.setCurrentWidget(page)
            page.setFocus()

        return show

    def _lead_to(self, problem: Problem) -> None:
        """In a long table, the rows at fault would be hard to find."""
        if problem.topic in (Topic.JUNCTIONS, Topic.SOURCES, Topic.CUSTOMERS):
            self._selection.set(problem.nodes, problem.links, problem.customers, by=self)
        self._tabs.lead_to(problem)

    def _set_demands(self) -> None:
        page, network = self._tabs.junctions, self._results.document.project.network
        others = existing_ends(network) | device_junctions(network)
        self._tabs.setCurrentWidget(page)
        page.set_for_selection(
            [row for row, j in enumerate(network.junctions) if j.id not in others], "Demand"
        )

    def _customers_at_fault(self) -> Sequence[str]:
        """Those of whom the strip speaks."""
        findings = self._results.findings
        if findings.faults:
            return ()
        return findings.obstacles[0].customers if findings.obstacles else customers_left_short(self._results)

    def _next_step(self) -> Step:
        results, tabs, actions = self._results, self._tabs, self._actions
        project = results.document.project
        network = results.document.project.network
        findings = results.findings
        if not network.sources:
            return (
                "Start with a source: a reservoir that feeds the network.",
                "Add source",
                actions["source"].trigger,
            )
        if not network.junctions:
            return (
                "Now place the junctions, where water is drawn.",
                "Add junctions",
                actions["junction"].trigger,
            )
        if not network.links:
            return (
                "Once the junctions are placed, draw each possible route, or:",
                "Propose links…",
                actions["propose"].trigger,
            )
        lays_pipes = any(is_designed(link) or may_be_replaced(link) for link in network.links)
        if not (lays_pipes or pipes_to_reline(project)):
            return (
                "Draw the routes where new pipes could go, or select pipes and offer them duplicates.",
                "Draw link",
                actions["link"].trigger,
            )
        may_lack_demand = findings.warnings and not (results.snapshot or network.customers)
        new = new_junctions(network) if may_lack_demand else []
        if new and not any(draws_water(j, case) for j in new for case in project.requirements.load_cases):
            return (
                "Give the junctions their demands and elevations in the table.",
                "Set all demands…",
                self._set_demands,
            )
        if lays_pipes and not project.catalogue:
            return (
                "Paste or import a price list, or start from a template.",
                "Catalogue",
                partial(tabs.lead_to, Problem("", topic=Topic.CATALOGUE)),
            )
        if findings.faults:
            fault = findings.faults[0]
            page = tabs.page_for(fault.topic)
            return fault.message, tabs.tabText(tabs.indexOf(page)), partial(self._lead_to, fault)
        if self._compiling:
            return self._compiling, "", None
        places = [node for obstacle in findings.obstacles for node in obstacle.nodes]
        if results.nearest_miss:
            places += (miss.place for miss in results.nearest_miss.shortfalls)
        reasons = " ".join(self._adviser.advice.reasons)
        if places and blames_the_existing(project, places):
            return (
                f"{reasons} The existing network misses a limit, and may do so already today.".lstrip(),
                "Ask for no worse than today",
                tabs.requirements.today.click,
            )
        if findings.obstacles and findings.obstacles[0].topic == Topic.ZONES:
            valves = actions["place_valves"]
            return str(findings.obstacles[0]), valves.iconText(), valves.trigger
        if findings.obstacles:
            return f"No design can work. {findings.obstacles[0]}", "Problems", self._showing(tabs.problems)
        if reasons:
            return reasons, "", None
        if self._adviser.is_working:
            return "No design is feasible. Finding out why…", "", None
        if short := customers_left_short(results):
            return f"The nearest miss leaves {counted(len(short), 'customer')} short.", "", None
        if doubt := next((each for each in findings.warnings if each.topic == Topic.JUNCTIONS), None):
            return doubt.message, "Junctions", partial(self._lead_to, doubt)
        if self._adviser.has_just_offered:
            return "The duplicates are on offer. Run again to size them.", "Run again", actions["run"].trigger
        if results.is_stale:
            return (
                "The inputs have changed since the run. The design is shown as it fares now.",
                "Run again",
                actions["run"].trigger,
            )
        return "", "", None

    def _refresh(self) -> None:
        text, offer, self._remedy = self._next_step()
        self.text.setText(text)
        self.button.setText(offer)
        self.button.setVisible(bool(offer))
        self.duplicates.setVisible(bool(self._adviser.advice.duplicates))
        at_fault = self._customers_at_fault()
        self.leave_out.setText(f"Leave out {counted(len(at_fault), 'customer')}")
        self.leave_out.setVisible(bool(at_fault))
        self.setVisible(bool(text))
