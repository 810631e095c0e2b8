# The public names. lazy_loader reads this file at run time, and takes only imports of the form `from .x import y`.
from .building.building import BuildingSprings as BuildingSprings
from .building.building import building_springs as building_springs
from .design.questions import Design as Design
from .design.questions import Solution as Solution
from .design.questions import Sweep as Sweep
from .design.questions import design_wall as design_wall
from .estimators.block_wall import block_wall as block_wall
from .estimators.board_wall import board_wall as board_wall
from .estimators.estimate import Estimate as Estimate
from .estimators.mud_frame import mud_frame as mud_frame
from .estimators.mud_wall import mud_wall as mud_wall
from .estimators.mud_wall_squat import mud_wall_squat as mud_wall_squat
from .estimators.standard_skeleton import standard_skeleton as standard_skeleton
from .findings import Finding as Finding
from .findings import InputError as InputError
from .lab.comparison import Comparison as Comparison
from .lab.opened import Lab as Lab
from .lab.opened import open_lab as open_lab
from .lab.result import Result as Result
from .photo.plane import FailurePlane as FailurePlane
from .photo.wall import WallCracks as WallCracks
from .photo_files import TracedCracks as TracedCracks
from .photo_files import measure_core_area as measure_core_area
from .photo_files import measure_failure_angle as measure_failure_angle
from .photo_files import measure_wall_photo as measure_wall_photo
from .photo_files import trace_cracks as trace_cracks
from .read import read_log as read_log
from .soil.compression import CompressionResult as CompressionResult
from .soil.compression import evaluate_compression as evaluate_compression
from .soil.grading import grading_fractions as grading_fractions
from .soil.shear import CoulombFit as CoulombFit
from .soil.shear import fit_coulomb as fit_coulomb
from .wall.evaluate import WallEvaluation as WallEvaluation
from .wall.evaluate import evaluate_wall as evaluate_wall
from .wall.replicates import rate_replicates as rate_replicates

__version__: str
