#!/bin/sh
# Follows the card in the reader with curl alone.
#   EGK_GATEWAY_TOKEN=$(egk-gateway token --create Reception) sh poll.sh [URL]
url=${1:-http://127.0.0.1:23021}
: "${EGK_GATEWAY_TOKEN:?must hold the token}"

value() { printf '%s\n' "$answer" | tr -d '\r' | sed -n "s/^$1=//p"; }
name() { printf '%s, %s' "$(value card.person.familyName)" "$(value card.person.givenName)"; }

# A poll that has waited in vain repeats the state, so only a change is shown.
shown=
nobody() {
  [ "$1" = "$shown" ] || printf 'nobody: %s\n' "$1"
  shown=$1
}

cursor=
while :; do
  # On standard input, the token stays out of the list of processes.
  # next=true gives each card once, and none that was left in. read=true reads one that waits behind a Konnektor.
  answer=$(printf 'Authorization: Bearer %s\n' "$EGK_GATEWAY_TOKEN" |
    curl --silent --fail --noproxy '*' --max-time 35 --header @- --get \
      --data 'format=text&next=true&read=true' --data-urlencode "after=$cursor" "$url/v1/poll")
  case $? in
    0) ;;
    22) echo 'The service refuses the request. Check the token.' >&2 && exit 1 ;;
    *) nobody 'the service does not answer' && sleep 1 && continue ;;
  esac

  [ "$(value gap)" = true ] && echo 'gap: cards may have been missed'
  case $(value state) in
    ready)
      if [ "$(value card.valid)" = true ]; then
        printf 'present: %s\n' "$(name)"
      else
        printf 'invalid: %s: %s\n' "$(name)" "$(value card.warnings.0.remedy)"
      fi
      shown='a patient'
      ;;
    # This card came and went between two polls. It is not the patient at the desk.
    removed) printf 'already pulled: %s\n' "$(name)" && nobody empty ;;
    *)
      remedy=$(value problem.remedy)
      # After "ready", this reason only says that the patient's card is still in.
      [ "$(value problem.reason), $shown" = 'card-already-read, a patient' ] || nobody "${remedy:-$(value state)}"
      ;;
  esac

  # A service that is stopping or overloaded answers at once, with the same cursor.
  [ "$(value cursor)" = "$cursor" ] && sleep 0.2
  cursor=$(value cursor)
done
