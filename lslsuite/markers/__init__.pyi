from .codes import BIT_RATE as BIT_RATE, CODE_KEYS as CODE_KEYS, CODES as CODES, gold_codes as gold_codes
from .graz import CUES as CUES, TRIAL_ENDS as TRIAL_ENDS, VOCABULARIES as VOCABULARIES
from .ssvep import ALPHA_BAND as ALPHA_BAND, flicker_clash as flicker_clash
from .switches import BLINK as BLINK, EYES as EYES, STROBE as STROBE, STROBE_HZ as STROBE_HZ
from .tasks import (
    ARTIFACTS as ARTIFACTS,
    CANCEL as CANCEL,
    CLEAN as CLEAN,
    CUE as CUE,
    DONE as DONE,
    FLASH as FLASH,
    GO as GO,
    IDLE as IDLE,
    IDLE_CLASSES as IDLE_CLASSES,
    MUSCULAR as MUSCULAR,
    NONTARGET as NONTARGET,
    OCULAR as OCULAR,
    RESPONSE as RESPONSE,
    REST as REST,
    TARGET as TARGET,
    TASKS as TASKS,
    cancels_trial as cancels_trial,
    class_event as class_event,
    ends_trial as ends_trial,
    frequency_of as frequency_of,
    has_idle_class as has_idle_class,
    named_class as named_class,
)
from .text import code as code, event as event, marker_text as marker_text, parse_event as parse_event
