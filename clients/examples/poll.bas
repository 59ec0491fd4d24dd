' Follows the card in the reader, for Access and Excel. No test runs it.
' Paste it into a module, and call PollOnce from a timer about twice a second.
Option Explicit

Private Const GATEWAY As String = "http://127.0.0.1:23021"

Private cursor As String
' "a patient", or why there is none. Every poll repeats it, so only a change is shown.
Private shown As String

Public Sub PollOnce(ByVal token As String)
    Dim http As Object, poll As Object
    Set http = CreateObject("MSXML2.ServerXMLHTTP.6.0")
    http.setTimeouts 1000, 1000, 1000, 3000

    ' With wait=0 the answer comes at once, so the form does not freeze.
    ' next=true gives each card once, and none that was left in. read=true reads one that waits behind a Konnektor.
    On Error GoTo Unreachable
    http.Open "GET", GATEWAY & "/v1/poll?format=xml&wait=0&next=true&read=true&after=" & cursor, False
    http.setRequestHeader "Authorization", "Bearer " & token
    http.send
    On Error GoTo 0

    If http.Status <> 200 Then
        Nobody "The service refuses the request. Check the token."
        Exit Sub
    End If

    Set poll = http.responseXML
    If ValueAt(poll, "gap") = "true" Then Debug.Print "gap: cards may have been missed"
    Select Case ValueAt(poll, "state")
        Case "ready"
            If ValueAt(poll, "card/valid") = "true" Then
                Debug.Print "present: " & PersonName(poll)
            Else
                Debug.Print "invalid: " & PersonName(poll) & ": " & ValueAt(poll, "card/warnings/item/remedy")
            End If
            shown = "a patient"
        Case "removed"
            ' This card came and went between two polls. It is not the patient at the desk.
            Debug.Print "already pulled: " & PersonName(poll)
            Nobody "empty"
        Case Else
            ' After "ready", this reason only says that the patient's card is still in.
            If ValueAt(poll, "problem/reason") <> "card-already-read" Or shown <> "a patient" Then
                Nobody ValueAt(poll, "state") & " " & ValueAt(poll, "problem/remedy")
            End If
    End Select
    cursor = ValueAt(poll, "cursor")
    Exit Sub

Unreachable:
    Nobody "the service does not answer"
End Sub

' Clear the patient from the form here.
Private Sub Nobody(ByVal why As String)
    If shown <> "nobody: " & why Then Debug.Print "nobody: " & why
    shown = "nobody: " & why
End Sub

Private Function PersonName(ByVal poll As Object) As String
    PersonName = ValueAt(poll, "card/person/familyName") & ", " & ValueAt(poll, "card/person/givenName")
End Function

' The service leaves out a value that is absent.
Private Function ValueAt(ByVal poll As Object, ByVal path As String) As String
    Dim node As Object
    Set node = poll.selectSingleNode("/poll/" & path)
    If Not node Is Nothing Then ValueAt = node.Text
End Function
