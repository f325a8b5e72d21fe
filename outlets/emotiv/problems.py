"""What Cortex's refusals mean, and which of them may pass."""

from lslsuite import UserError

NO_LOCAL_QUOTA = -32019
SESSION_GONE = (-32007, -32014, -32015)
"""There is no such session, or its token is invalid or has expired."""

_RAW_EEG = (
    "raw EEG needs a paid licence with the eeg scope (the Developer API licence; PRO-Lite has none) and an app "
    "registered for EEG access; with an EmotivPRO licence, switch on EmotivPRO's own LSL stream, which every "
    "lslsuite app reads as it is"
)
_LASTING = {
    -32002: _RAW_EEG,
    -32012: _RAW_EEG,
    -32016: _RAW_EEG,
    NO_LOCAL_QUOTA: "no session of the licence is left on this PC; allow --debit 1, or renew the licence",
    -32021: "check EMOTIV_CLIENT_ID and EMOTIV_CLIENT_SECRET against the app in your Emotiv account",
    -32024: "the licence has expired; renew it",
    -32027: (
        "usually the account lacks Developer API access, which an EmotivPRO or student licence alone does not give; "
        "ask Emotiv for it, or switch on EmotivPRO's own LSL stream; if you have it, unset EMOTIV_LICENSE"
    ),
    -32102: "approve the app in EMOTIV Launcher",
    -32142: "the app is unpublished, so only its owner can use it; log in to EMOTIV Launcher with that EmotivID",
}
_HEADSET = "switch the headset on, and bring it near its dongle"
_PASSING = {
    -32001: _HEADSET,
    -32003: "connect this PC to the internet, so that Cortex can check the licence",
    -32004: _HEADSET,
    -32005: "stop the other program that reads this headset with the same app",
    -32033: "log in to EMOTIV Launcher",
    -32152: _HEADSET,
}


class Interrupted(UserError):
    """Ends the outlet before its first sample. Later on, it is a reason to try again."""


class SessionOver(Interrupted):
    """The next try needs a new session."""


class Disconnected(Interrupted):
    """The next try needs a new connection, and so a new session too."""


class Refused(Interrupted):
    """An error that Cortex has answered. Its list of codes is incomplete, so an unknown one may pass too."""

    def __init__(self, what: str, code: object, message: str) -> None:
        self.code = code if isinstance(code, int) else 0
        self.lasting = self.code in _LASTING
        cure = {**_LASTING, **_PASSING}.get(self.code, "see the error codes in Emotiv's Cortex API manual")
        super().__init__(f"Cortex refused {what}: {message.rstrip('.')} ({self.code}); {cure}")
