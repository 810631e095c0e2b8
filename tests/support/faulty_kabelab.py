"""The `kabelab` command with faults put into it. A test's name says which fault it meets."""

import os

from kabelab.kinds import kind_named
from kabelab.steps.publish import write_pages
from kabelab.steps.reduce import reduction
from kabelab_flows.commands.cli import main

sound_job = reduction.reduce_job
sound_page = write_pages.draw_page


def faulty_job(job):
    has_died = job.raw.parent / "has died"
    if job.test.id == "dies once" and not has_died.exists():
        has_died.touch()
        os._exit(3)
    if job.test.id == "dies always":
        os._exit(3)
    if job.test.id == "bug":
        raise ZeroDivisionError("in reduce")
    return sound_job(job)


def faulty_page(job):
    processed, page, _ = job
    has_died = processed.parent / "page has died"
    if page.folder == "tests/dies once" and not has_died.exists():
        has_died.touch()
        os._exit(3)
    if page.folder == "tests/bug":
        raise ZeroDivisionError("in a page")
    return sound_page(job)


def faulty_link(sheet, reduced, others):
    raise ZeroDivisionError("in link")


if __name__ == "__main__":
    from support import faulty_kabelab  # by this name, so that a worker can find the function

    reduction.reduce_job = faulty_kabelab.faulty_job
    write_pages.draw_page = faulty_kabelab.faulty_page
    object.__setattr__(kind_named("grading"), "link", faulty_link)
    main()
