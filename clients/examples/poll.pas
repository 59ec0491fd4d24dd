// Follows the card in the reader. For Delphi 10.2 and later, and for Free Pascal, with which it is tested.
//   fpc poll.pas && EGK_GATEWAY_TOKEN=$(egk-gateway token --create Reception) ./poll [URL]
program Poll;

{$IFDEF FPC}{$MODE DELPHI}{$ENDIF}
{$IFDEF MSWINDOWS}{$APPTYPE CONSOLE}{$ENDIF}

uses
  SysUtils, Classes,
  {$IFDEF FPC}fphttpclient{$ELSE}System.Net.HttpClient, System.NetEncoding{$ENDIF};

const
  // next=true gives each card once, and none that was left in. read=true reads one that waits behind a Konnektor.
  Route = '/v1/poll?format=text&next=true&read=true&after=';
  // A poll waits for up to 25 seconds.
  TimeoutMs = 35000;

// Gives the HTTP status, and puts the lines NAME=VALUE into Answer. Raises if the service does not answer.
function Ask(const Url, Token, Cursor: string; Answer: TStrings): Integer;
{$IFDEF FPC}
var
  Client: TFPHTTPClient;
  Body: TRawByteStringStream;
begin
  Client := TFPHTTPClient.Create(nil);
  Body := TRawByteStringStream.Create('');
  try
    Client.IOTimeout := TimeoutMs;
    Client.AddHeader('Authorization', 'Bearer ' + Token);
    Client.HTTPMethod('GET', Url + Route + EncodeURLElement(Cursor), Body, []);
    Answer.Text := Body.DataString;
    Result := Client.ResponseStatusCode;
  finally
    Body.Free;
    Client.Free;
  end;
end;
{$ELSE}
var
  Client: THTTPClient;
  Response: IHTTPResponse;
begin
  Client := THTTPClient.Create;
  try
    Client.ResponseTimeout := TimeoutMs;
    Client.CustomHeaders['Authorization'] := 'Bearer ' + Token;
    Response := Client.Get(Url + Route + TNetEncoding.URL.Encode(Cursor));
    Answer.Text := Response.ContentAsString(TEncoding.UTF8);
    Result := Response.StatusCode;
  finally
    Client.Free;
  end;
end;
{$ENDIF}

procedure Say(const Line: string);
begin
  WriteLn(Line);
  Flush(Output);
end;

procedure Stop(const Why: string);
begin
  WriteLn(ErrOutput, Why);
  Halt(1);
end;

var
  Shown: string;

// A poll that has waited in vain repeats the state, so only a change is shown. Clear the patient from the form here.
procedure ShowNobody(const Why: string);
begin
  if Why <> Shown then Say('nobody: ' + Why);
  Shown := Why;
end;

procedure Show(Answer: TStrings);
var
  State, Name: string;
begin
  State := Answer.Values['state'];
  Name := Answer.Values['card.person.familyName'] + ', ' + Answer.Values['card.person.givenName'];
  if Answer.Values['gap'] = 'true' then Say('gap: cards may have been missed');

  if State = 'ready' then
  begin
    if Answer.Values['card.valid'] = 'true' then
      Say('present: ' + Name)
    else
      Say('invalid: ' + Name + ': ' + Answer.Values['card.warnings.0.remedy']);
    Shown := 'a patient';
  end
  else if State = 'removed' then
  begin
    // This card came and went between two polls. It is not the patient at the desk.
    Say('already pulled: ' + Name);
    ShowNobody('empty');
  end
  else if Answer.Values['problem.reason'] = '' then
    ShowNobody(State)
  // After "ready", this reason only says that the patient's card is still in.
  else if (Answer.Values['problem.reason'] <> 'card-already-read') or (Shown <> 'a patient') then
    ShowNobody(Answer.Values['problem.remedy']);
end;

var
  Url, Token, Cursor: string;
  Answer: TStringList;
  Status: Integer;

begin
  Url := ParamStr(1);
  if Url = '' then Url := 'http://127.0.0.1:23021';
  Token := Trim(GetEnvironmentVariable('EGK_GATEWAY_TOKEN'));
  if Token = '' then Stop('EGK_GATEWAY_TOKEN must hold the token.');

  Answer := TStringList.Create;
  while True do
  begin
    try
      Status := Ask(Url, Token, Cursor, Answer);
    except
      Status := 0;
    end;
    if Status = 200 then
    begin
      Show(Answer);
      // A service that is stopping or overloaded answers at once, with the same cursor.
      if Answer.Values['cursor'] = Cursor then Sleep(200);
      Cursor := Answer.Values['cursor'];
    end
    else if Status = 0 then
    begin
      ShowNobody('the service does not answer');
      Sleep(1000);
    end
    else
      Stop('The service refuses the request. Check the token.');
  end;
end.
