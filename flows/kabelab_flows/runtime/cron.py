"""Whether a text is a schedule, for the app's form. `serve` asks Prefect, which takes seconds to import."""

import datetime
import re

from cronsim import CronSim, CronSimError

FIELDS = 5  # the two libraries would read a sixth differently
NICKNAMES = ("@hourly", "@daily", "@midnight", "@weekly", "@monthly", "@yearly", "@annually")
_UNKNOWN_TO_PREFECT = re.compile(r"(?i)\dL|\bL[^,\s]")  # such as 5L, the last Friday. A lone L is known


def is_schedule(text: str) -> bool:
    if text.lower() in NICKNAMES:
        return True
    if len(text.split()) != FIELDS or _UNKNOWN_TO_PREFECT.search(text):
        return False
    try:
        CronSim(text, datetime.datetime.now())
    except CronSimError:
        return False
    return True
