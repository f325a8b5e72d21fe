"""The markers of the switches' guided calibrations."""

EYES = "eyes"
"""``eyes state=open|closed``: the person keeps them so until the next marker of that stream."""
BLINK = "blink"
"""``blink phase=rest|wait``, likewise; and ``blink phase=calibration|test kind=single|double|strong``: blink now."""
STROBE, STROBE_HZ = "strobe", 13.5
"""``strobe hz=13.5 lowest=12 highest=15``: what the display gave during the rest."""
