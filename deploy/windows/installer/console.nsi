; console.exe, behind the Start menu entry. It has no window, and runs as whoever started it, so that the browser does too.
; Only a second copy is elevated, perhaps under another account. It fetches the link and sends it to a hidden window of
; the first, so the link is never in a file.
!include common.nsh
!include WinMessages.nsh
!include WordFunc.nsh

RequestExecutionLevel user
SilentInstall silent
Icon icon.ico
LoadLanguageFile "${NSISDIR}\Contrib\Language files\English.nlf"
LoadLanguageFile "${NSISDIR}\Contrib\Language files\German.nlf"
Caption "${NAME}"

${Text} NotRunning \
  "The service $\"${NAME}$\" is not running.$\n$\nRestart the computer. If that does not help, an administrator finds the cause in$\n$Data\logs\service.log" \
  "Der Dienst „${NAME}“ läuft nicht.$\n$\nStarten Sie den Computer neu. Hilft das nicht, findet ein Administrator die Ursache in$\n$Data\logs\service.log"
${Text} OwnNotRunning \
  "Your own ${NAME} is not running.$\n$\nSign out of Windows and in again. Its settings are in$\n$Data\config.json" \
  "Ihr eigenes ${NAME} läuft nicht.$\n$\nMelden Sie sich von Windows ab und wieder an. Die Einstellungen stehen in$\n$Data\config.json"
${Text} NotAllowed \
  "The console opens only with an administrator's permission." \
  "Die Konsole öffnet sich nur mit der Erlaubnis eines Administrators."
${Text} NoBrowser \
  "No browser could be started. Enter this address in one right away:" \
  "Es ließ sich kein Browser starten. Geben Sie diese Adresse gleich in einen Browser ein:"

!define MESSAGE_ONLY -3

Var Data
Var Answer

!macro Fail text
  MessageBox MB_OK|MB_ICONEXCLAMATION|MB_SETFOREGROUND "${text}"
  SetErrorLevel 1
  Quit
!macroend

; Sets $Answer to a link with a one-time code, or to the command's complaint.
!macro AskForLink flags
  nsExec::ExecToStack /TIMEOUT=60000 '"$EXEDIR\runtime\node.exe" --no-warnings "$EXEDIR\dist\service\cli\main.js" console ${flags}'
  Pop $0
  Pop $Answer
!macroend

Function OpenOrExplain
  Pop $1
  StrCpy $0 $Answer 4
  ${If} $0 != "http"
    !insertmacro Fail "$1$\n$\n$Answer"
  ${EndIf}
  ${WordFind} "$Answer$\n" "$\n" "+1" $Answer
  ClearErrors
  ExecShell open $Answer
  ${If} ${Errors}
    !insertmacro Fail "$(NoBrowser)$\n$\n$Answer"
  ${EndIf}
FunctionEnd

Section
  ; A browser that was started in the program's folder would block the next upgrade.
  SetOutPath $SYSDIR
  SetShellVarContext all
  StrCpy $Data "$APPDATA\egk-gateway"
  SetShellVarContext current

  ${GetParameters} $0
  ${GetOptions} $0 "/answer=" $2
  ${If} $2 != ""
    !insertmacro AskForLink '--config "$Data\config.json" --state-dir "$Data\state"'
    SendMessage $2 ${WM_SETTEXT} 0 "STR:$Answer" /TIMEOUT=10000
  ${ElseIf} ${FileExists} "$APPDATA\egk-gateway\config.json"
    ; A gateway of the user's own, as on a terminal server, needs no administrator.
    StrCpy $Data "$APPDATA\egk-gateway"
    !insertmacro AskForLink ""
    Push $(OwnNotRunning)
    Call OpenOrExplain
  ${Else}
    System::Call 'user32::CreateWindowEx(i 0, t "STATIC", t "", i 0, i 0, i 0, i 0, i 0, p ${MESSAGE_ONLY}, p 0, p 0, p 0) p .r2'
    ClearErrors
    ExecShellWait runas $EXEPATH "/answer=$2"
    ${If} ${Errors}
      !insertmacro Fail $(NotAllowed)
    ${EndIf}
    System::Call 'user32::GetWindowText(p r2, t .s, i ${NSIS_MAX_STRLEN})'
    Pop $Answer
    Push $(NotRunning)
    Call OpenOrExplain
  ${EndIf}
SectionEnd
