# Follows the card in the reader. For Windows PowerShell 5.1, and for PowerShell 7, with which it is tested.
#   $env:EGK_GATEWAY_TOKEN = egk-gateway token --create Reception; .\poll.ps1
param([string] $Url = 'http://127.0.0.1:23021')

function Stop-Polling([string] $why) {
    [Console]::Error.WriteLine($why)
    exit 1
}

if (-not $env:EGK_GATEWAY_TOKEN) { Stop-Polling 'EGK_GATEWAY_TOKEN must hold the token.' }
$request = @{ Headers = @{ Authorization = "Bearer $env:EGK_GATEWAY_TOKEN" }; TimeoutSec = 35 }
# Patient data must not travel through a proxy that the environment names. Version 5.1 does not look there.
if ($PSVersionTable.PSVersion.Major -ge 6) { $request.NoProxy = $true }

function Get-Name($card) { "$($card.person.familyName), $($card.person.givenName)" }

# A poll that has waited in vain repeats the state, so only a change is shown.
$shown = ''
function Show-Nobody([string] $why) {
    if ($why -ne $script:shown) { "nobody: $why" }
    $script:shown = $why
}

$cursor = ''
while ($true) {
    try {
        $after = [uri]::EscapeDataString($cursor)
        # next=true gives each card once, and none that was left in. read=true reads one that waits behind a Konnektor.
        $poll = Invoke-RestMethod -Uri "$Url/v1/poll?next=true&read=true&after=$after" @request
    } catch {
        if ($_.Exception.Response) { Stop-Polling 'The service refuses the request. Check the token.' }
        Show-Nobody 'the service does not answer'
        Start-Sleep -Seconds 1
        continue
    }

    if ($poll.gap) { 'gap: cards may have been missed' }
    if ($poll.state -eq 'ready') {
        if ($poll.card.valid) {
            "present: $(Get-Name $poll.card)"
        } else {
            "invalid: $(Get-Name $poll.card): $($poll.card.warnings[0].remedy)"
        }
        $shown = 'a patient'
    } elseif ($poll.state -eq 'removed') {
        # This card came and went between two polls. It is not the patient at the desk.
        "already pulled: $(Get-Name $poll.card)"
        Show-Nobody 'empty'
    } elseif (-not $poll.problem) {
        Show-Nobody $poll.state
    } elseif ($poll.problem.reason -ne 'card-already-read' -or $shown -ne 'a patient') {
        # After "ready", that reason only says that the patient's card is still in.
        Show-Nobody $poll.problem.remedy
    }

    # A service that is stopping or overloaded answers at once, with the same cursor.
    if ($poll.cursor -eq $cursor) { Start-Sleep -Milliseconds 200 }
    $cursor = $poll.cursor
}
