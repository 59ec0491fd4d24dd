"""Follows the card in the reader with the standard library alone.

EGK_GATEWAY_TOKEN=$(egk-gateway token --create Reception) python3 poll.py [URL]
"""

import http.client
import json
import os
import sys
import time
import urllib.error
import urllib.parse
import urllib.request


def polls(url, token):
    """Yields each answer of the service, and a state of its own while there is none."""
    # Patient data must not travel through a proxy that the environment names.
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    cursor = ""
    while True:
        # next gives each card once, and none that was left in. read has one read that waits behind a Konnektor.
        query = urllib.parse.urlencode({"after": cursor, "next": True, "read": True})
        request = urllib.request.Request(f"{url}/v1/poll?{query}", headers={"Authorization": f"Bearer {token}"})
        try:
            with opener.open(request, timeout=35) as response:
                poll = json.load(response)
        except urllib.error.HTTPError:
            sys.exit("The service refuses the request. Check the token.")
        except (OSError, http.client.HTTPException):
            yield {"state": "the service does not answer"}
            time.sleep(1)
            continue
        yield poll
        # A service that is stopping or overloaded answers at once, with the same cursor.
        if poll["cursor"] == cursor:
            time.sleep(0.2)
        cursor = poll["cursor"]


def name(card):
    return f"{card['person']['familyName']}, {card['person'].get('givenName', '')}"


def verdict(card):
    if card["valid"]:
        return f"present: {name(card)}"
    return f"invalid: {name(card)}: {card['warnings'][0]['remedy']}"


def why_nobody(poll):
    if "problem" in poll:
        return poll["problem"]["remedy"]
    return "empty" if poll["state"] == "removed" else poll["state"]


def main():
    url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:23021"
    token = os.environ.get("EGK_GATEWAY_TOKEN") or sys.exit("EGK_GATEWAY_TOKEN must hold the token.")
    shown = None
    for poll in polls(url, token.strip()):
        if poll.get("gap"):
            print("gap: cards may have been missed", flush=True)
        if poll["state"] == "ready":
            print(verdict(poll["card"]), flush=True)
            shown = "a patient"
            continue
        # After "ready", this reason only says that the patient's card is still in.
        if shown == "a patient" and poll.get("problem", {}).get("reason") == "card-already-read":
            continue
        # This card came and went between two polls. It is not the patient at the desk.
        if poll["state"] == "removed":
            print(f"already pulled: {name(poll['card'])}", flush=True)
        # A poll that has waited in vain repeats the state, so only a change is shown.
        why = why_nobody(poll)
        if why != shown:
            print(f"nobody: {why}", flush=True)
        shown = why


if __name__ == "__main__":
    main()
