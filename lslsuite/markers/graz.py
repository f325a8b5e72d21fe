"""The two vocabularies of numeric codes for Graz trials.

Claros Olivares published no timing, so the paradigm's is OpenViBE's, without its beeps. These events go on the same
stream:

    display window= hz= vsync=
    start paradigm= trials= seed=
    frames trial= shown= dropped= longest=           after each trial
    cursor trial= target= position= hit=             after each feedback trial; with feet or tongue also height=
    idle, done                                       the start and the end of real rest
    cancel trial=, abort trials=, pause, break, resume, end
"""

_FEET_AND_TONGUE = {"cue foot": (771,), "cue tongue": (772,), "end foot": (800,), "end tongue": (800,)}

GRAZ: dict[str, tuple[int, ...]] = {
    "trial": (101,),
    "cross": (102,),
    "cue left": (103,),
    "cue right": (104,),
    "end left": (10,),
    "end right": (11,),
    **_FEET_AND_TONGUE,
}
"""The codes that Claros Olivares published, for each moment of a run, and OpenViBE's for the classes that it lacks."""

OPENVIBE: dict[str, tuple[int, ...]] = {
    "start": (32769,),
    "trial": (768,),
    "cross": (786,),
    "cue left": (769,),
    "cue right": (770,),
    "imagery": (781,),
    "end left": (800,),
    "end right": (800,),
    "finish": (1010, 32770),
    **_FEET_AND_TONGUE,
}

VOCABULARIES = {"graz": GRAZ, "openvibe": OPENVIBE}

CUES = {
    str(code): moment.removeprefix("cue ")
    for vocabulary in VOCABULARIES.values()
    for moment, codes in vocabulary.items()
    for code in codes
    if moment.startswith("cue ")
} | {"774": "down", "780": "up"}
"""The class that each cue asks for. The last two are GDF codes that only other programs send."""

TRIAL_ENDS = {
    str(code) for vocabulary in VOCABULARIES.values() for code in vocabulary["end left"] + vocabulary["end right"]
}
