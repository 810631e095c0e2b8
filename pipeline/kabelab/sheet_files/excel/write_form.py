"""The Excel form of a sheet, made from its keys' descriptions: labels, units, help and drop-down lists."""

import io
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from kabelab.output.excel.results_workbook import new_workbook
from kabelab.sheet_files.excel.contents import BlockContents, FormEntry, FormSlot, contents_of, form_word
from kabelab.sheet_files.key_layout import FormBlock, blocks_of
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.description import describe, walk
from kabelab_schemas.sheets.fields import keyword
from kabelab_schemas.sheets.parse import with_flat_accept
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text import terms

# Excel's limits, in characters.
TOOLTIP_LENGTH = 255
TAB_LENGTH = 31

# Entries and slots count from 0. Before them stand the names or keys, and before those the labels.
_NAMES = -1
_LABELS = -2

# Column widths in characters, and a height in points that fits three lines.
_NUMBER_WIDTH = 12
_BOX_WIDTH = 17
_NAME_WIDTH = 28
_SENTENCE_WIDTH = 40
_SIDEWAYS_LABEL_WIDTH = 56
_SIDEWAYS_BOX_WIDTH = 26
_LABEL_HEIGHT = 48

_YELLOW = "#fff3b0"
_PALE_YELLOW = "#fffbe3"  # a box that the chosen model can do without
_WHITE = "#ffffff"
_CHOSEN_TYPES = "model_types"  # Excel's name for the row in which the models' types are chosen


class _FormStyles:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._border = dict(border=1, border_color="#c8c4ba", valign="vcenter")
        self.label = book.add_format(self._border | dict(bold=True, bg_color="#eeebe3", text_wrap=True))
        self.key = book.add_format(
            self._border | dict(font_color="#707070", font_size=9, bg_color="#f7f5f0", align="left")
        )
        self.plain_text = book.add_format(dict(num_format="@"))
        self._boxes: dict[tuple[bool, bool], Any] = {}

    def when_chosen(self, formula: str, colour: str) -> dict[str, Any]:
        """A rule by which Excel colours boxes as soon as a model's type is chosen."""
        return dict(type="formula", criteria=formula, format=self._book.add_format(dict(bg_color=colour)))

    def box(self, is_text: bool, is_needed: bool) -> Any:
        if (is_text, is_needed) not in self._boxes:
            number_format = "@" if is_text else "General"
            colour = _YELLOW if is_needed else _WHITE
            style = self._border | dict(align="left", num_format=number_format, bg_color=colour)
            self._boxes[is_text, is_needed] = self._book.add_format(style)
        return self._boxes[is_text, is_needed]


@dataclass(frozen=True)
class _FormPage:
    """One worksheet, which holds one block."""

    worksheet: Any
    styles: _FormStyles
    block: FormBlock
    contents: BlockContents
    to_fill: Collection[str]

    def at(self, entry: int, slot: int) -> tuple[int, int]:
        """The row and the column of a box."""
        if self.block.sideways:
            return slot + 3, entry + 2
        if self.block.form == "channels":  # its roles have labels too
            return entry + 4, slot + 2
        return entry + 4, slot + 1

    def write(self) -> None:
        marker = f"[{self.block.name}]" if self.block.sideways else f"[[{self.block.name}]]"
        self.worksheet.write_string(*self.at(_NAMES, _NAMES), marker, self.styles.key)
        name_style = self.styles.box(is_text=True, is_needed=False) if self.block.form == "named" else self.styles.key
        for number, entry in enumerate(self.contents.entries):
            self.worksheet.write(*self.at(number, _NAMES), entry.name, name_style)
            if entry.label:
                self.worksheet.write_string(*self.at(number, _LABELS), entry.label, self.styles.label)
        for place, slot in enumerate(self.contents.slots):
            self._write_slot(place, slot)
            self._explain_slot(place, slot)
            self._colour_by_model(place, slot)
        self._set_sizes()
        self.worksheet.hide_gridlines(2)
        self.worksheet.freeze_panes(*self.at(0, 0))

    def _is_needed(self, number: int, entry: FormEntry, slot: FormSlot) -> bool:
        if self.block.form == "channels":
            return f"channels.{entry.name}.{slot.path}" in self.to_fill
        if entry.cells.get("type") in slot.needed_by:
            return True
        path = f"{self.block.name}.{slot.path}".removeprefix("sheet.")
        is_in_use = number == 0 or any(entry.cells.values())
        return is_in_use and path in self.to_fill

    def _write_slot(self, place: int, slot: FormSlot) -> None:
        self.worksheet.write_string(*self.at(_LABELS, place), slot.heading, self.styles.label)
        self.worksheet.write_string(*self.at(_NAMES, place), slot.path, self.styles.key)
        for number, entry in enumerate(self.contents.entries):
            style = self.styles.box(slot.is_text, self._is_needed(number, entry, slot))
            self.worksheet.write(*self.at(number, place), entry.cells.get(slot.path), style)

    def _explain_slot(self, place: int, slot: FormSlot) -> None:
        """Gives its boxes their tooltip and their drop-down list."""
        if self.block.form == "channels" and slot.path == "column":
            for number, entry in enumerate(self.contents.entries):
                box = self.at(number, place)
                self.worksheet.data_validation(*box, *box, _rule(slot, f"{entry.help}\n{slot.help}"))
        else:
            last = len(self.contents.entries) - 1
            self.worksheet.data_validation(*self.at(0, place), *self.at(last, place), _rule(slot, slot.help))

    def _colour_by_model(self, place: int, slot: FormSlot) -> None:
        first = self.at(0, place)
        if self.block.name == "models" and slot.used_by:
            last = self.at(len(self.contents.entries) - 1, place)
            chosen = xl_rowcol_to_cell(*self.at(0, self._type_slot), row_abs=True)
            for types, colour in ((slot.needed_by, _YELLOW), (slot.used_by, _PALE_YELLOW)):
                if types:
                    tests = ",".join(f'{chosen}="{each}"' for each in types)
                    self.worksheet.conditional_format(*first, *last, self.styles.when_chosen(f"=OR({tests})", colour))
            # Last, so that it only takes the yellow from the boxes of a type that is no longer chosen.
            self.worksheet.conditional_format(*first, *last, self.styles.when_chosen("=TRUE", _WHITE))
        elif "models" in self.block.parents and (needing := _types_needing(self.block, slot)):
            counts = "+".join(f'COUNTIF({_CHOSEN_TYPES},"{each}")' for each in needing)
            self.worksheet.conditional_format(*first, *first, self.styles.when_chosen(f"={counts}>0", _YELLOW))

    @property
    def _type_slot(self) -> int:
        return [slot.path for slot in self.contents.slots].index("type")

    def chosen_types(self) -> str:
        """The cells of the models' types, as a formula."""
        last = len(self.contents.entries) - 1
        cells = xl_range_abs(*self.at(0, self._type_slot), *self.at(last, self._type_slot))
        return f"={quote_sheetname(self.worksheet.name)}!{cells}"

    def _set_sizes(self) -> None:
        if self.block.sideways:
            self.worksheet.set_column(0, 0, _SIDEWAYS_LABEL_WIDTH)
            self.worksheet.set_column(1, 1 + len(self.contents.entries), _SIDEWAYS_BOX_WIDTH)
            return
        label_row, name_column = self.at(_LABELS, _NAMES)
        self.worksheet.set_row(label_row, _LABEL_HEIGHT)
        has_names = self.block.form in ("channels", "named")
        self.worksheet.set_column(0, name_column, _NAME_WIDTH if has_names else _NUMBER_WIDTH)
        for column, slot in enumerate(self.contents.slots, name_column + 1):
            width = _SENTENCE_WIDTH if slot.is_wide else _BOX_WIDTH
            style = self.styles.plain_text if slot.is_text else None  # for rows typed below the boxes
            self.worksheet.set_column(column, column, width, style)


def _types_needing(block: FormBlock, slot: FormSlot) -> list[str]:
    """The types of model that need this box in the first row of a block of their own, such as their layers."""
    key = next((key for key in block.keys if key.path == slot.path), None)
    if key is None or not (key.fields[0].required or key.name == "soil"):  # a soil is the usual way to a strength
        return []
    types = []
    for model in describe(WallSheet, "models").sections:
        if any(nested.field.key == block.name and nested.field.required for nested in walk(model)):
            types.append(describe(model, "type").choices[0].value)
    return types


def _rule(slot: FormSlot, tooltip: str) -> dict[str, Any]:
    if len(tooltip) > TOOLTIP_LENGTH:
        tooltip = tooltip[: TOOLTIP_LENGTH - 1] + "…"
    if slot.options:
        return dict(validate="list", source=list(slot.options), show_error=slot.only_options, input_message=tooltip)
    return dict(validate="any", input_message=tooltip)


def tab_and_help(block: FormBlock, language: Language) -> tuple[str, str]:
    """A block that has no words of its own in the form takes those of its key."""
    if block.field is None or f"form/tab_{block.name}" in terms.glossary():
        return form_word(f"tab_{block.name}", language), form_word(f"help_{block.name}", language)
    tab = re.sub(r"[\[\]:*?/\\]", " ", block.field.label[language])  # Excel allows none of these
    return tab[:TAB_LENGTH], block.field.help[language]


def as_laid_out(typed: dict[str, Any]) -> dict[str, Any]:
    """Return a sheet's values in the one spelling that the form's blocks take them from."""
    typed = with_flat_accept(typed | {"kind": keyword(typed["kind"])})
    return typed | {"models": [typed["model"]]} if "model" in typed else typed


def write_form(typed: dict[str, Any], language: Language = "en", to_fill: Collection[str] = ()) -> bytes:
    """The form, filled with what a sheet says. The cells of the dotted keys `to_fill` are yellow."""
    typed = as_laid_out(typed)
    file = io.BytesIO()
    with new_workbook(file) as book:
        styles = _FormStyles(book)
        for block in blocks_of(typed["kind"]).values():
            tab, help_text = tab_and_help(block, language)
            worksheet = book.add_worksheet(tab)
            worksheet.write_string(0, 0, help_text)
            page = _FormPage(worksheet, styles, block, contents_of(block, typed, language), to_fill)
            page.write()
            if block.name == "models":
                book.define_name(_CHOSEN_TYPES, page.chosen_types())
    return file.getvalue()
