"""Proposing candidate links, with a preview on the map."""

import numpy as np
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QSpinBox,
)

from wdsdesigner.gui.map.view import MapView
from wdsdesigner.gui.widgets import configured, dialog_buttons, label
from wdsdesigner.model.edits.network import add_links
from wdsdesigner.model.edits.proposals import Rule, propose_links
from wdsdesigner.model.errors import InputError, counted


class ProposeDialog(QDialog):
    def __init__(self, view: MapView) -> None:
        super().__init__(view)
        self.setWindowTitle("Propose candidate links")
        self._view, self._unit = view, view.map_style.measures.length
        self.pairs: list[tuple[str, str]] = []
        self.rule = QComboBox()
        self.rule.addItems(list(Rule))
        self.neighbours = configured(QSpinBox(), minimum=1, maximum=12, value=3)
        self.longest = configured(
            QDoubleSpinBox(), decimals=0, maximum=1e7, singleStep=25.0, specialValueText="any"
        )
        self.longest.setSuffix(f" {self._unit.symbol}")
        chosen = len(view.selection.nodes)
        self.only_selected = QCheckBox(f"Only among the {counted(chosen, 'selected node')}")
        configured(self.only_selected, checked=chosen > 1, visible=chosen > 1)
        self.summary = label(role="heading", wrap=True)
        self._buttons = dialog_buttons(self)
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Add links")
        self._form = QFormLayout(self)
        self._form.addRow("Rule", self.rule)
        self._form.addRow("Neighbours", self.neighbours)
        self._form.addRow("Longest link", self.longest)
        for widget in (self.only_selected, self.summary, self._buttons):
            self._form.addRow(widget)
        self.rule.currentIndexChanged.connect(self._suggest_distance)
        for signal in (
            self.rule.currentIndexChanged,
            self.neighbours.valueChanged,
            self.longest.valueChanged,
            self.only_selected.toggled,
        ):
            signal.connect(self._preview)
        self._preview()
        self.move(view.mapToGlobal(view.rect().topRight()))  # beside the map, not over the preview

    def _suggest_distance(self) -> None:
        nodes = self._view.drawing.nodes
        if self.rule.currentText() == Rule.WITHIN and not self.longest.value() and len(nodes):
            across = np.ptp(nodes, axis=0).max() * self._view.drawing.network.map_scale
            self.longest.setValue(float(f"{self._unit.from_si(1.5 * across / len(nodes) ** 0.5):.2g}"))

    def _preview(self) -> None:
        view = self._view
        rule = Rule(self.rule.currentText())
        drawing = self._view.drawing
        self.neighbours.setEnabled(rule == Rule.NEAREST)
        among = view.selection.nodes if self.only_selected.isChecked() else None
        self.pairs, text = [], "No new link fits."
        try:
            longest = self._unit.to_si(self.longest.value()) or None
            self.pairs = propose_links(drawing.network, among, rule, self.neighbours.value(), longest)
        except InputError as error:
            text = str(error)
        ends = np.array([[drawing.node_index[node] for node in pair] for pair in self.pairs], int).reshape(
            -1, 2
        )
        view.preview = drawing.nodes[ends]
        view.redraw()
        metres = (
            np.linalg.norm(view.preview[:, 0] - view.preview[:, 1], axis=1).sum() * drawing.network.map_scale
        )
        self.summary.setText(
            f"{counted(len(ends), 'new link')}, {self._unit.show(metres, 0)} in all" if self.pairs else text
        )
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(self.pairs))

    def done(self, result: int) -> None:
        self._view.preview = None
        self._view.redraw()
        if result:
            self._view.document.apply("Propose links", add_links, self.pairs)
            self._view.tool_finished.emit()
        super().done(result)
