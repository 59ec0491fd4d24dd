; The installer. It unpacks the zip's files (FILES) and leaves the service to their setup.js, as install.cmd does.
; Its own are the dialog, console.exe (LAUNCHER) with its Start menu entry, and the entry under Apps.
!include common.nsh
!include MUI2.nsh
!include WinVer.nsh

RequestExecutionLevel admin
AllowSkipFiles off
ShowInstDetails nevershow
ShowUninstDetails nevershow
BrandingText "${NAME} ${VERSION}"

; Neither can be chosen: the service must run from a folder that only administrators can change.
!define PROGRAM "$PROGRAMFILES64\egk-gateway"
!define UNPACKED "${PROGRAM}.setup"
!define MARKER "windows\installer.ini"
!define SHORTCUT "$SMPROGRAMS\${NAME}.lnk"
!define APPS_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\egk-gateway"
!define LOG "$WINDIR\Logs\egk-gateway-setup.log"
!define ERROR_ALREADY_EXISTS 183

!define MUI_ICON icon.ico
!define MUI_UNICON icon.ico
!define MUI_WELCOMEFINISHPAGE_BITMAP side.bmp

!define MUI_WELCOMEPAGE_TITLE $(WelcomeTitle)
!define MUI_WELCOMEPAGE_TEXT $(Welcome)
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TITLE $(FinishTitle)
!define MUI_FINISHPAGE_TEXT $(Finish)
!define MUI_FINISHPAGE_TEXT_LARGE
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT $(OpenConsole)
!define MUI_FINISHPAGE_RUN_FUNCTION OpenConsole
!define MUI_FINISHPAGE_NOREBOOTSUPPORT
!insertmacro MUI_PAGE_FINISH

UninstPage custom un.Ask un.ReadAnswer
!insertmacro MUI_UNPAGE_INSTFILES

!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE German

${Text} WelcomeTitle "Install ${NAME}" "${NAME} installieren"
${Text} Welcome \
  "${NAME} reads health insurance cards and hands them to your practice software. It runs in the background and starts with Windows.$\n$\nIf it is installed already, it is brought to version ${VERSION}. Settings and approved applications are kept." \
  "${NAME} liest Gesundheitskarten und gibt sie an Ihre Praxissoftware weiter. Es läuft im Hintergrund und startet mit Windows.$\n$\nIst es schon installiert, wird es auf Version ${VERSION} gebracht. Einstellungen und freigegebene Anwendungen bleiben erhalten."
${Text} Starting "Setting up the service ..." "Der Dienst wird eingerichtet ..."
${Text} FinishTitle "${NAME} is installed" "${NAME} ist installiert"
${Text} Finish \
  "In the console you test your card reader and approve your practice software. Windows asks for permission each time.$\n$\nYou find it in the Start menu under $\"${NAME}$\"." \
  "In der Konsole testen Sie Ihr Kartenlesegerät und geben Ihre Praxissoftware frei. Windows fragt dafür jedes Mal um Erlaubnis.$\n$\nSie finden sie im Startmenü unter „${NAME}“."
${Text} OpenConsole "Open the console now" "Konsole jetzt öffnen"
${Text} Purpose "Shows card readers and approves applications" "Zeigt Kartenlesegeräte und gibt Anwendungen frei"
${Text} RemoveTitle "Remove ${NAME}" "${NAME} entfernen"
${Text} Remove \
  "${NAME} will be removed. Your practice software can then read no cards through it." \
  "${NAME} wird entfernt. Ihre Praxissoftware kann darüber dann keine Karten mehr lesen."
${Text} Purge \
  "Also delete settings, approved applications and logs" \
  "Auch Einstellungen, freigegebene Anwendungen und Protokolle löschen"
${Text} Failed \
  "That did not work. Pass this message on to whoever looks after your computers:" \
  "Das hat nicht geklappt. Geben Sie diese Meldung an Ihre IT-Betreuung weiter:"
${Text} TooOld "${NAME} needs Windows 10, Server 2016 or later." "${NAME} braucht Windows 10, Server 2016 oder neuer."
${Text} Twice "The installer is running already." "Das Installationsprogramm läuft bereits."

Var Outcome
Var Report
Var PurgeFlag
Var PurgeBox

!macro Stop text
  MessageBox MB_OK|MB_ICONSTOP "${text}" /SD IDOK
  SetErrorLevel 1
  Abort
!macroend

!macro Begin
  SetRegView 64
  SetShellVarContext all
  StrCpy $INSTDIR "${PROGRAM}"
  ; A folder that a process stands in cannot be replaced.
  SetOutPath $SYSDIR
  System::Call 'kernel32::CreateMutex(p 0, i 0, t "Global\egk-gateway-setup") p ?e'
  Pop $0
  ${If} $0 = ${ERROR_ALREADY_EXISTS}
    !insertmacro Stop $(Twice)
  ${EndIf}
!macroend

!macro RunSetup folder arguments
  nsExec::ExecToStack '"${folder}\runtime\node.exe" "${folder}\windows\setup.js" ${arguments} /setup'
  Pop $Outcome
  Pop $Report
  ${If} $Outcome == "error"
    StrCpy $Report "${folder}\runtime\node.exe does not start. Check whether a virus scanner blocks it, and install again."
  ${EndIf}
!macroend

; A silent run has no other place than the log to say why it failed.
!macro StopOnFailure
  CreateDirectory "$WINDIR\Logs"
  FileOpen $0 "${LOG}" w
  FileWrite $0 $Report
  FileClose $0
  ${If} $Outcome != 0
    !insertmacro Stop "$(Failed)$\n$\n$Report"
  ${EndIf}
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
    !insertmacro Stop $(TooOld)
  ${EndIf}
  !insertmacro Begin
FunctionEnd

Function RemoveUnpacked
  SetOutPath $SYSDIR
  RMDir /r "${UNPACKED}"
FunctionEnd

Function .onInstFailed
  Call RemoveUnpacked
FunctionEnd

Function Register
  Pop $0
  CreateShortcut /NoWorkingDir "${SHORTCUT}" "$INSTDIR\console.exe" "" "" "" "" "" $(Purpose)
  WriteRegStr HKLM "${APPS_KEY}" DisplayName "${NAME}"
  WriteRegStr HKLM "${APPS_KEY}" DisplayVersion $0
  WriteRegStr HKLM "${APPS_KEY}" DisplayIcon "$INSTDIR\console.exe"
  WriteRegStr HKLM "${APPS_KEY}" Publisher "The egk-gateway contributors"
  WriteRegStr HKLM "${APPS_KEY}" InstallLocation $INSTDIR
  WriteRegStr HKLM "${APPS_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKLM "${APPS_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKLM "${APPS_KEY}" NoModify 1
  WriteRegDWORD HKLM "${APPS_KEY}" NoRepair 1
  SectionGetSize 0 $0
  WriteRegDWORD HKLM "${APPS_KEY}" EstimatedSize $0
FunctionEnd

Section
  SetDetailsPrint none
  Call RemoveUnpacked
  SetOutPath "${UNPACKED}"
  File /r "${FILES}/*"
  File "${LAUNCHER}"
  Delete "${UNPACKED}\*install.cmd"
  Delete "${UNPACKED}\README.txt"
  WriteUninstaller "${UNPACKED}\uninstall.exe"
  WriteINIStr "${UNPACKED}\${MARKER}" installer version "${VERSION}"
  SetOutPath $SYSDIR

  SetDetailsPrint both
  DetailPrint $(Starting)
  SetDetailsPrint none
  ; setup.js picks out /approve-origin= itself, since GetOptions would end a value at its first slash.
  ${GetParameters} $0
  !insertmacro RunSetup "${UNPACKED}" "install $0"
  Call RemoveUnpacked

  ; Also after a failure: what is in place must be removable, under the version that it has.
  ReadINIStr $0 "$INSTDIR\${MARKER}" installer version
  ${If} $0 != ""
    Push $0
    Call Register
  ${EndIf}
  !insertmacro StopOnFailure
SectionEnd

; Explorer starts it as the user at the desktop, and not with this process's rights or account.
Function OpenConsole
  Exec '"$WINDIR\explorer.exe" "$INSTDIR\console.exe"'
FunctionEnd

Function un.onInit
  !insertmacro Begin
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 "/purge" $0
  ${IfNot} ${Errors}
    StrCpy $PurgeFlag "/purge"
  ${EndIf}
FunctionEnd

Function un.Ask
  !insertmacro MUI_HEADER_TEXT $(RemoveTitle) ""
  nsDialogs::Create 1018
  Pop $0
  ${NSD_CreateLabel} 0 0 100% 30u $(Remove)
  Pop $0
  ${NSD_CreateCheckBox} 0 36u 100% 12u $(Purge)
  Pop $PurgeBox
  ${If} $PurgeFlag != ""
    ${NSD_Check} $PurgeBox
  ${EndIf}
  nsDialogs::Show
FunctionEnd

Function un.ReadAnswer
  ${NSD_GetState} $PurgeBox $0
  StrCpy $PurgeFlag ""
  ${If} $0 = ${BST_CHECKED}
    StrCpy $PurgeFlag "/purge"
  ${EndIf}
FunctionEnd

Section Uninstall
  SetDetailsPrint none
  !insertmacro RunSetup $INSTDIR "uninstall $PurgeFlag"
  !insertmacro StopOnFailure

  ; The service's process outlives its last status by a moment. One that stays is a user's own gateway.
  ${For} $1 1 50
    Delete "$INSTDIR\runtime\node.exe"
    ${IfNot} ${FileExists} "$INSTDIR\runtime\node.exe"
      ${Break}
    ${EndIf}
    Sleep 200
  ${Next}
  ${If} ${FileExists} "$INSTDIR\runtime\node.exe"
    StrCpy $Outcome 1
    StrCpy $Report "$INSTDIR is in use. Close what runs from it, and try again."
    !insertmacro StopOnFailure
  ${EndIf}
  RMDir /r $INSTDIR
  Delete "${SHORTCUT}"
  DeleteRegKey HKLM "${APPS_KEY}"
SectionEnd
