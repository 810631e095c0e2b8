"""Units as loggers spell them, and their factors to kN, MPa, mm, strain, rad and s."""

import math
import re
import unicodedata

_KGF, _LBF = 9.80665e-3, 4.4482216152605e-3
_PSI = 1e3 * _LBF / 25.4**2
_SPELLINGS: dict[str, dict[float, str]] = {
    "force": {
        1: "kN kilonewton kilonewtons", 1e-3: "N newton newtons", 1e-2: "daN", 1e3: "MN", 1e-6: "mN",
        _KGF: "kgf kg kp kgw", _KGF / 1e3: "gf", _KGF * 1e3: "tf tonf t", _LBF: "lbf lb lbs",
        _LBF * 1e3: "kip kips klbf",
    },
    "stress": {
        1: "MPa N/mm2 MN/m2", 1e-3: "kPa kN/m2", 1e-6: "Pa N/m2", 1e3: "GPa kN/mm2", 1e-2: "N/cm2",
        10 * _KGF: "kgf/cm2 kg/cm2", _KGF: "tf/m2", _PSI: "psi", _PSI * 1e3: "ksi", _PSI / 144: "psf",
        _PSI * 1e3 / 144: "ksf",
    },
    "length": {
        1: "mm millimeter millimeters millimetre millimetres", 10: "cm", 1e3: "m meter meters metre metres",
        1e-3: "μm um micron microns", 25.4: 'in inch inches "', 304.8: "ft", 0.01: "1/100mm 0.01mm x0.01mm",
    },
    "strain": {
        1e-6: "με μɛ μe uε ue μ μst ust μstrain ustrain microstrain μm/m um/m x10-6 10-6 x10-6st x10-6strain 1e-6 ppm"
              " μひずみ マイクロストレイン",
        1e-3: "mm/m ‰ mε millistrain", 1e-2: "%", 1: "ε strain mm/mm m/m in/in",
    },
    "angle": {
        1: "rad radian radians mm/mm", 1e-3: "mrad x10-3rad 10-3rad 1/1000rad x1/1000rad ‰",
        1e-2: "% %rad x10-2rad 10-2rad", math.pi / 180: "deg degree degrees ° 度",
    },
    "time": {1: "s sec secs second seconds 秒", 1e-3: "ms msec", 1e-6: "μs us", 60: "min minutes 分",
             3600: "h hr hour hours", 86400: "d day days"},
}  # fmt: skip
_FACTORS = {
    quantity: {word: factor for factor, words in spellings.items() for word in words.split()}
    for quantity, spellings in _SPELLINGS.items()
}
# These only help to tell a row of units from a row of names.
_OTHERS = "V mV volt volts mV/V A mA °C °F degC degF K Hz bar ml g Nm N·m kNm kN·m rpm m/s"
_OTHERS += " m/s2 mm/s mm/min gal cycle cycles count counts segments TS RN %RH ohm Ω"
_KNOWN = {word for words in _FACTORS.values() for word in words} | set(_OTHERS.split())
_FOLDED = {word.lower() for word in _KNOWN if len(word) > 1}

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\)|<([^<>]*)>|【(.*)】|\{([^{}]*)\})\s*")
_SUFFIXED = re.compile(r"(.+?)\s*(?:\sin\s|[_/,:\s])\s*([^\s_/,:]+)")


def _tidy(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).replace("×", "x").replace("*", "x").replace("−", "-")
    return re.sub(r"[\s^\[\]()]", "", plain).rstrip(".")


def factor(unit: str, quantity: str) -> float | None:
    """Return the factor from a unit to kN, MPa, mm, strain, rad or s, or None if it is no unit of that quantity."""
    word, table = _tidy(unit), _FACTORS[quantity]
    if word in table:
        return table[word]
    # Case is ignored only where it cannot matter: "KN" is kN, but "mn" could be mN or MN.
    matches = {value for name, value in table.items() if name.upper() == word.upper()}
    return matches.pop() if len(matches) == 1 else None


def examples(quantity: str) -> str:
    """List one spelling of each unit of a quantity, for a message."""
    return ", ".join(words.split()[0] for words in _SPELLINGS[quantity].values())


def is_unit(text: str) -> bool:
    """Whether a text is a known unit, even of a quantity that is never converted."""
    word = _tidy(text)
    return word in _KNOWN or word.lower() in _FOLDED


def same_unit(one: str, other: str) -> bool:
    """Whether two spellings mean one unit."""
    factors = [[factor(unit, quantity) for quantity in _FACTORS] for unit in (one, other)]
    return _tidy(one).lower() == _tidy(other).lower() or (any(factors[0]) and factors[0] == factors[1])


def unbracketed(text: str) -> str | None:
    """Return the inside of a cell that is wholly in brackets."""
    match = _BRACKETED.fullmatch(unicodedata.normalize("NFKC", text))
    return next(part for part in match.groups()[1:] if part is not None).strip() if match and not match[1] else None


def split_header(text: str) -> tuple[str, str | None]:
    """Split a header into its name and its unit, if any. "P [kN]", "P (kN)", "P/kN" and "P_kN" are alike."""
    text = unicodedata.normalize("NFKC", text).strip()
    if (match := _BRACKETED.fullmatch(text)) and match[1]:
        inside = next(part for part in match.groups()[1:] if part is not None).strip()
        if re.search(r":\s", inside) and (own := split_header(match[1]))[1]:  # a remark: "P, kN (S/N: 123)"
            return own
        if match[2] is not None or is_unit(inside) or inside in ("S", "n") or "/" in inside:
            return match[1], inside or None
    if match := _SUFFIXED.fullmatch(text):
        # Without brackets, "in", "min" or one letter is more likely a part of the name.
        word = match[2]
        lone = word == "μ" or (word in ("N", "s") and text[-2] in "_/")
        if lone or (len(word) > 1 and word.lower() not in ("in", "min", "strain", "day") and _converts(word)):
            return match[1], word
    return text, None


def _converts(unit: str) -> bool:
    return any(factor(unit, quantity) for quantity in _FACTORS)
