<!-- ROS allows Cyclone DDS 32 processes a computer, and a simulation of many robots has more. -->
<CycloneDDS>
  <Domain>
    <Discovery>
      <MaxAutoParticipantIndex>119</MaxAutoParticipantIndex>
    </Discovery>
  </Domain>
</CycloneDDS>
