"""The markers of the switches' guided calibrations.

start paradigm=alpha false_activations=0.5        a run begins, with the accepted rate
eyes state=open|closed|opening|task               the state until the next marker
blink phase=rest|task|wait                        likewise
blink phase=calibration|test kind=single          blink now; or double, two-pairs or strong
strobe hz=13.5 lowest=12 highest=15               what the display gave, measured from its flips
"""

EYES = "eyes"
"""``eyes state=open|closed|task``: the person keeps them so until the next marker of that stream."""
BLINK = "blink"
"""``blink phase=rest|task|wait``, likewise; and ``blink phase=calibration|test kind=double``: blink so, now."""
STROBE, STROBE_HZ = "strobe", 13.5
"""``strobe hz=13.5 lowest=12 highest=15``: what the display gave during the rest."""
