<!-- Steadyhead as a Windows service, for the wrapper WinSW 2. UNTESTED: see docs/deployment.md. -->
<service>
  <id>steadyhead</id>
  <name>Steadyhead</name>
  <description>Pressure management for water utilities</description>
  <executable>C:\Steadyhead\program\Scripts\python.exe</executable>
  <arguments>-m steadyhead serve</arguments>
  <env name="STEADYHEAD_DATA" value="C:\Steadyhead\data" />
  <env name="STEADYHEAD_CACHE" value="C:\Steadyhead\cache" />
  <env name="PYTHONUTF8" value="1" />
  <serviceaccount>
    <domain>NT AUTHORITY</domain>
    <user>LocalService</user>
  </serviceaccount>
  <!-- Steadyhead stops its own parts in order, with PostgreSQL last. -->
  <stopparentprocessfirst>true</stopparentprocessfirst>
  <stoptimeout>150 sec</stoptimeout>
  <onfailure action="restart" delay="5 sec" />
  <logpath>C:\Steadyhead\logs</logpath>
  <log mode="roll-by-size" />
</service>
