; windows.py defines Version, Authors, Program, Icon, Licence and Notices.

[Setup]
AppId=wdsdesigner
AppName=WDS Designer
AppVersion={#Version}
AppPublisher={#Authors}
DefaultDirName={autopf}\WDS Designer
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
ChangesAssociations=yes
LicenseFile={#Licence}
SetupIconFile={#Icon}
UninstallDisplayIcon={app}\WDS Designer.exe
SolidCompression=yes
WizardStyle=modern

[InstallDelete]
; An earlier version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Program}\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs
Source: "{#Licence}"; DestDir: "{app}"; DestName: "LICENSE.txt"
Source: "{#Notices}"; DestDir: "{app}"; DestName: "third-party-notices.txt"

[Icons]
Name: "{autoprograms}\WDS Designer"; Filename: "{app}\WDS Designer.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\.wdsd"; ValueType: string; ValueData: "WDSDesigner.Project"; Flags: uninsdeletevalue uninsdeletekeyifempty
Root: HKA; Subkey: "Software\Classes\WDSDesigner.Project"; ValueType: string; ValueData: "WDS Designer project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\WDSDesigner.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\WDS Designer.exe,0"
Root: HKA; Subkey: "Software\Classes\WDSDesigner.Project\shell\open\command"; ValueType: string; ValueData: """{app}\WDS Designer.exe"" ""%1"""

[Run]
Filename: "{app}\WDS Designer.exe"; Description: "Start WDS Designer"; Flags: nowait postinstall skipifsilent
