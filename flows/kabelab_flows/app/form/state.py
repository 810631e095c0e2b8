"""What the parts of one form share: its values, what its lists offer, and where each error is shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nicegui import ui

from kabelab.editing.field_errors import FieldError
from kabelab.editing.fill_in_sheet import Offers
from kabelab.output.words import Words
from kabelab_schemas.sheets.parse import with_defaults
from kabelab_schemas.sheets.typed import KeyPath, Typed, value_at, with_value

STYLE = Path(__file__).with_name("form.css")
FieldChange = Callable[[Mapping[KeyPath, Any], bool], None]  # the second argument: whether a person is typing


# The fields are drawn afresh when a list grows. For that instant the page would be short, and scroll to its top.
_KEEP_REACH = """(event) => {
  const box = event.currentTarget.getBoundingClientRect();
  document.body.style.setProperty("--form-reach", Math.min(box.height, innerHeight - box.top) + "px");
}"""


def form_body() -> ui.element:
    """Make the element that holds a form's fields."""
    return ui.element().classes("form-group form-body").on("focusin", js_handler=_KEEP_REACH)


@dataclass(frozen=True)
class ErrorSlot:
    """A field's box, and the label that shows its errors."""

    box: ui.element
    label: ui.label


@dataclass
class FormState:
    """One form's values, offers and errors."""

    w: Words
    typed: Callable[[], Typed]
    apply: FieldChange
    redraw: Callable[[], Any]
    defaults: Typed = field(default_factory=dict)  # the lab's, for this kind
    offers: Offers = field(default_factory=Offers)
    hidden: tuple[str, ...] = ()  # keys at the top that this form has no field for
    is_defaults: bool = False  # it edits the lab's defaults, where no key is required
    unfolded: set[KeyPath] = field(default_factory=set)
    slots: dict[KeyPath, ErrorSlot] = field(default_factory=dict)
    refills: list[Callable[[], None]] = field(default_factory=list)  # each updates one list of the lab's names
    folds: dict[KeyPath, ui.expansion] = field(default_factory=dict)  # by each key in them
    errors: Sequence[FieldError] = ()
    passed: set[KeyPath] | None = None  # the fields that may be marked for being empty. None stands for all

    def own(self, path: KeyPath) -> Any:
        """Return the value that the sheet itself has."""
        return value_at(self.typed(), path)

    def value(self, path: KeyPath) -> Any:
        """Return the sheet's own value, or else the lab's."""
        return value_at(with_defaults(self.typed(), self.defaults), path)

    def inherited(self, path: KeyPath) -> Any:
        """Return the lab's value, which holds if the field is emptied."""
        return value_at(with_defaults(with_value(self.typed(), path, None) or {}, self.defaults), path)

    def _taken_over(self, path: KeyPath) -> dict[KeyPath, Any]:
        """Return the lab's list that a change to one item must first copy, since a list is replaced whole."""
        for depth in range(1, len(path)):
            above = path[:depth]
            inherited = self.value(above) if self.own(above) is None else None
            if isinstance(inherited, list) or (inherited is not None and depth > 1):
                return {above: inherited}
        return {}

    def set(self, path: KeyPath, value: Any, typing: bool = False) -> None:
        self.apply(self._taken_over(path) | {path: value}, typing)

    def reshape(self, path: KeyPath, value: Any) -> None:
        """Make a change that adds or removes fields, and redraw them."""
        self.set(path, value)
        self.redraw()

    def error_slot(self, path: KeyPath, box: ui.element) -> None:
        """Add the place for a field's errors."""
        box.props["data-key"] = ".".join(map(str, path))
        self.slots[path] = ErrorSlot(box, ui.label().classes("form-error").props("role=alert"))

    def keep_filled(self, refill: Callable[[], None]) -> None:
        """Fill a list now, and again whenever the lab's other tests change."""
        self.refills.append(refill)
        refill()

    def forget_fields(self) -> None:
        self.slots = {}
        self.folds = {}
        self.refills = []

    def slot_for(self, path: KeyPath) -> ErrorSlot | None:
        """Return the field's place for errors, or else that of the nearest section around it."""
        return next((self.slots[path[:end]] for end in range(len(path), 0, -1) if path[:end] in self.slots), None)

    def is_marked(self, error: FieldError) -> bool:
        """Whether an error is shown in red. An empty field is not, until the person has passed it."""
        return not error.is_blank or self.passed is None or error.path in self.passed

    def pass_field(self, path: KeyPath) -> None:
        """Note that the person has left a field. One that they filled in must not flash red before its result comes."""
        if self.passed is not None and self.value(path) is None:
            self.passed.add(path)
            self.show_errors(self.errors)

    def show_errors(self, errors: Sequence[FieldError]) -> None:
        """Show each error at its field, and open the folds that hide one."""
        self.errors = errors
        for error in errors:
            for depth in range(1, len(error.path) + 1):
                if fold := self.folds.get(error.path[:depth]):
                    fold.open()
        messages: dict[ui.element, list[str]] = {}
        for error in errors:
            if self.is_marked(error) and not error.is_stray and (slot := self.slot_for(error.path)):
                messages.setdefault(slot.box, []).append(error.message)
        for slot in self.slots.values():
            slot.label.set_text("\n".join(dict.fromkeys(messages.get(slot.box, []))))
            if slot.label.text and "form-field" in slot.box.classes:
                slot.box.classes("form-faulty")
            else:
                slot.box.classes(remove="form-faulty")
