<profile>
  <RunData><RUN_TYPE>impl</RUN_TYPE><VIVADO_VERSION>v.2024.1</VIVADO_VERSION></RunData>
  <TimingReport>
    <TargetClockPeriod>10.000</TargetClockPeriod>
    <AchievedClockPeriod>8.000</AchievedClockPeriod>
  </TimingReport>
  <AreaReport>
    <Resources><BRAM>3</BRAM><DSP>10</DSP><FF>2000</FF><LUT>1000</LUT></Resources>
  </AreaReport>
  <GeneralInfo><item NAME="Target device" VALUE="xc7s50-csga324-1"/></GeneralInfo>
</profile>
