"""The plot of the front, under the choice of what cost is set against."""

from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox

from wdsdesigner.gui.results.pareto_plot import ParetoPlot
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.widgets import Panel, column, configured, label, row
from wdsdesigner.model.edits.project import set_settings
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.wording import INDEX_WORDS

_AXES = (None, *TradeOff)


class FrontPanel(Panel):
    """While a run is going, the choice is between the two axes that it has. Otherwise it sets up the next."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self._results, self._setting = results, results.document.project.settings.trade_off
        self.plot = ParetoPlot()
        self._title = label(role="heading")
        self.hint = label(role="muted")
        self.axis = configured(QComboBox(), accessibleName="Against", toolTip="What more money should buy")
        self._choices = QStandardItemModel(self)
        self.axis.setModel(self._choices)
        self.axis.addItems(["Infeasibility", *(INDEX_WORDS[index] for index in TradeOff)])
        self.axis.activated.connect(self._choose)
        self.setLayout(
            column(row(self._title, self.axis, 1, self.hint, margins=(14, 5, 14, 0)), (self.plot, 1))
        )
        self.plot.picked.connect(results.pick)
        results.selection_changed.connect(lambda: self.plot.show_selection(results.selected))
        results.front_changed.connect(self._refresh)
        results.run.activity_changed.connect(self._refresh)
        results.document.changed.connect(self._follow_setting)

    def _choose(self, number: int) -> None:
        if self._results.run.activity == Activity.IDLE:
            self._results.document.apply("Change trade-off", set_settings, trade_off=_AXES[number])
        self._refresh()

    def _follow_setting(self) -> None:
        if (setting := self._results.document.project.settings.trade_off) != self._setting:
            self._setting = setting
            self.axis.setCurrentIndex(_AXES.index(setting))
            self._refresh()

    def _refresh(self) -> None:
        results = self._results
        index = _AXES[self.axis.currentIndex()]
        idle = self._results.run.activity == Activity.IDLE
        for number, each in enumerate(_AXES):
            self._choices.item(number).setEnabled(idle or each in (None, self._setting))
        snapshot = (
            results.snapshot if results.snapshot and index in (None, results.snapshot.trade_off) else None
        )
        currency = results.document.project.units.currency
        self._title.setText(f"Cost ({currency}) against" if currency else "Cost against")
        self.plot.show_front(snapshot, index, Measures(results.document.project.units))
        hint = "Stale" if results.is_stale else "Click a point"
        self.hint.setText(
            "Run to trace it" if index and idle and self.plot.count() < 2 else hint if snapshot else ""
        )
