"""The two vocabularies of numeric codes for Graz trials."""

GRAZ: dict[str, tuple[int, ...]] = {
    "trial": (101,),
    "cross": (102,),
    "cue left": (103,),
    "cue right": (104,),
    "end left": (10,),
    "end right": (11,),
}
"""The codes that Claros Olivares published, for each moment of a run."""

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
}

VOCABULARIES = {"graz": GRAZ, "openvibe": OPENVIBE}

CUES = {
    str(code): moment.removeprefix("cue ")
    for vocabulary in VOCABULARIES.values()
    for moment, codes in vocabulary.items()
    for code in codes
    if moment.startswith("cue ")
} | {"771": "foot", "772": "tongue", "774": "down", "780": "up"}
"""The class that each cue asks for. The last four are GDF codes that only other programs send."""

TRIAL_ENDS = {
    str(code) for vocabulary in VOCABULARIES.values() for code in vocabulary["end left"] + vocabulary["end right"]
}
