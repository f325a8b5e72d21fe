from .alpha_calibration import calibrate_alpha as calibrate_alpha, cued_traces as cued_traces
from .alpha_rule import AlphaRule as AlphaRule
from .blink_calibration import calibrate_blink as calibrate_blink
from .blink_rule import BlinkRule as BlinkRule
from .channel import FRONTAL as FRONTAL, OCCIPITAL as OCCIPITAL
from .paradigm import CalibratingParadigm as CalibratingParadigm, CalibrationRecorder as CalibrationRecorder
from .scanning import STEP_RANGE as STEP_RANGE, Scanner as Scanner, TimeUp as TimeUp, Turn as Turn
from .switch_input import SwitchInput as SwitchInput
from .traces import ANSWER_SECONDS as ANSWER_SECONDS, score_cues as score_cues
