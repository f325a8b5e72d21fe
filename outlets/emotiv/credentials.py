"""The app's credentials. They are not settings, since settings go on the Status stream and into recordings."""

import os

from lslsuite import UserError

_REQUIRED = ("EMOTIV_CLIENT_ID", "EMOTIV_CLIENT_SECRET")


class Credentials:
    def __init__(self) -> None:
        identity, secret, licence = (os.environ.get(name, "").strip() for name in (*_REQUIRED, "EMOTIV_LICENSE"))
        if not identity or not secret:
            raise UserError(
                f"set the environment variables {' and '.join(_REQUIRED)} to the credentials of a Cortex app, "
                "which you register in your Emotiv account"
            )
        self.app = {"clientId": identity, "clientSecret": secret}
        self.licence = {"license": licence} if licence else {}
        self._secrets = {identity, secret, licence}

    def hide(self, token: str) -> None:
        self._secrets.add(token)

    def redacted(self, text: object) -> str:
        """Cortex's words, fit to show: an error may quote the request."""
        result = str(text)
        for secret in sorted(filter(None, self._secrets), key=len, reverse=True):
            result = result.replace(secret, "***")
        return result
