from .accepted_rate import false_activations_option as false_activations_option
from .alpha_calibration import (
    calibrate_alpha as calibrate_alpha,
    calibrate_cued_alpha as calibrate_cued_alpha,
    cued_traces as cued_traces,
)
from .alpha_rule import AlphaRule as AlphaRule
from .blink_calibration import calibrate_blink as calibrate_blink
from .blink_rule import BlinkRule as BlinkRule
from .channel import FRONTAL as FRONTAL, OCCIPITAL as OCCIPITAL
from .ordinary_task import show_ordinary_task as show_ordinary_task
from .paradigm import CalibratingParadigm as CalibratingParadigm, CalibrationRecorder as CalibrationRecorder
from .scanning import STEP_RANGE as STEP_RANGE, Scanner as Scanner, TimeUp as TimeUp, Turn as Turn
from .switch_input import SwitchInput as SwitchInput
from .traces import ANSWER_SECONDS as ANSWER_SECONDS, answer_seconds as answer_seconds, score_cues as score_cues
