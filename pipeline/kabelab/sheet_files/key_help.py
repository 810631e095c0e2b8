"""What the Excel form and a TOML draft say about a key. All of it comes from the key's description."""

from kabelab.sheet_files.key_layout import FormKey
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.description import FieldChoice, describe


def choices_of(key: FormKey) -> list[FieldChoice]:
    """List a key's choices, over all the sections that have it."""
    choices: list[FieldChoice] = []
    for field in key.fields:
        choices += [choice for choice in field.choices if choice not in choices]
    return choices


def allowed_words(key: FormKey) -> list[str]:
    """List the words for a key's drop-down list."""
    if key.fields[0].value_type == "flag":
        return ["true", "false"]
    return [choice.value for choice in choices_of(key)]


def types_with(key: FormKey) -> list[str]:
    """The types of model that have this key. Empty for a key of any other section."""
    return [describe(owner, "type").choices[0].value for owner in key.owners if "type" in owner.model_fields]


def types_needing(key: FormKey) -> list[str]:
    """List the types of model that require this key."""
    owners = tuple(owner for owner in key.owners if describe(owner, key.name).required)
    return types_with(FormKey(key.path, owners))


def help_lines(key: FormKey, language: Language) -> list[str]:
    """The key's help and the meaning of each choice. Where types of model differ, a line names its types."""
    lines = [field.help[language] for field in key.fields]
    if len(set(lines)) == 1:
        lines = lines[:1]
    else:
        types_by_help: dict[str, list[str]] = {}
        for line, model_type in zip(lines, types_with(key), strict=True):
            types_by_help.setdefault(line, []).append(model_type)
        lines = [f"{', '.join(types)}: {line}" for line, types in types_by_help.items()]
    return lines + [f"{choice.value}: {choice.meaning[language]}" for choice in choices_of(key)]
