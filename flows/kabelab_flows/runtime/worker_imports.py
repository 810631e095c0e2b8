"""What nearly every worker needs. The process that workers are forked from imports it once, for them all."""

from kabelab_flows.runtime.workers import prepare_process

prepare_process()  # before numpy is imported

import kabelab.figures.drawing  # noqa: E402
import kabelab.inputs.logs.text.reader  # noqa: E402
import kabelab.kinds.wall.kind  # noqa: E402
import kabelab.output.excel.results_workbook  # noqa: E402
import kabelab.steps.whole_run  # noqa: E402, F401
