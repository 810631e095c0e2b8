"""Takes the advice out of a finding's sentence. An operator is told what to do; a client, only what was found."""

import re
from functools import cache

# English advice is in the imperative. It starts a sentence, or follows a condition or a purpose in it.
_VERBS = (
    "accept|add|ask|change|check|compare|copy|correct|delete|do not|draw|exclude|export|fill|give|hold|install|leave|load|log|look"
    "|make|mend|move|name|number|open|push|put|raise|redraw|reinstall|remove|rename|review|save|set|shear|start|take"
    "|test|type|undo|use|write"
)
_CONDITION = r"(?:If|To|For|On|In|Where|Otherwise)\b.*?, "
_ADVICE = {
    "en": re.compile(
        rf"^(?:{_CONDITION})?(?:{_VERBS})\b(?! would| is| was| has)|the app",
        re.IGNORECASE,
    ),
    "ja": re.compile("ください|アプリ|で除けます"),
}
_BETWEEN_SENTENCES = {"en": re.compile(r"(?<=[.?]) (?=[A-Z{])"), "ja": re.compile("(?<=。)")}
_CLOSING_ADVICE = re.compile(rf"[:;] (?:{_VERBS})\b.*")
_FIRST_WORD = re.compile(r"^(a|[a-z]{2,})(?=[ ,])")  # and no symbol. On paper no file need stand before it
_ASIDE_OF_KEYS = re.compile(r" ?[(（]\{@[^()（）]*[)）]")


@cache
def without_advice(sentence: str, language: str) -> str:
    """Return a finding's sentence, before it is filled in, with only what it states."""
    first, *others = _BETWEEN_SENTENCES[language].split(sentence)
    kept = [first, *(each for each in others if not _ADVICE[language].search(each))]
    text = (" " if language == "en" else "").join(_CLOSING_ADVICE.sub(".", each) for each in kept)
    text = _FIRST_WORD.sub(lambda word: word[0].capitalize(), text)
    return _ASIDE_OF_KEYS.sub("", text).replace("yield_irregular", "an irregular yield")
