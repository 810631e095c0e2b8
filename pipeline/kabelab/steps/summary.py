"""What a lab's summary page shows, for a run and for the app alike."""

import datetime

from kabelab.output.opensees.edited_scripts import edited_scripts
from kabelab.output.pages.summary import SummaryView
from kabelab.output.run_history import Change, IssuedReview
from kabelab.steps.changes.moved_values import Snapshots, find_changes, recent
from kabelab.steps.publish.site import Site
from kabelab.store.run_state import RunState


def summary_of(
    site: Site, last_run: RunState, results: Snapshots, issued: list[IssuedReview]
) -> tuple[SummaryView, list[Change]]:
    """Return the summary as of now, and what has changed since the last run. Of files, it says what that run found."""
    now = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    changed = find_changes(last_run.results, results, now)
    summary = SummaryView(
        lab=site.view,
        tests=site.listed,
        sets=site.listed_sets(),
        days=site.days,
        mixes=site.mixes,
        tables=[name for name, table in site.linked.tables.items() if len(table)],
        finished=now,
        held_open=last_run.run["held_open"] if last_run.run else {},
        edited_scripts=edited_scripts(last_run.outputs),
        undrawn=last_run.run["undrawn"] if last_run.run else {},
        changes=recent(changed + last_run.changes, now),
        issued=issued,
    )
    return summary, changed
