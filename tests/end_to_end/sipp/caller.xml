<?xml version="1.0"?>
<!-- HANGUP and LEAVE come from the test (harness/user_agents.py). -->
<scenario name="caller">
  <send retrans="100">
    <![CDATA[
      INVITE sip:[service]@[remote_ip]:[remote_port] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=z9hG4bK-[pid]-invite
      Max-Forwards: 70
      From: <sip:+49405550199@[local_ip]>;tag=sipp
      To: <sip:[service]@[remote_ip]:[remote_port]>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:[local_ip]:[local_port]>
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [local_ip]
      t=0 0
      m=audio [media_port] RTP/AVP 8
    ]]>
  </send>
  <recv response="180">
    <action>
      <log message="ringing [call_id]"/>
    </action>
  </recv>
  <recv request="HANGUP" optional="true" next="cancel"/>
  <recv response="486" optional="true" next="failed">
    <action>
      <log message="ended by 486"/>
    </action>
  </recv>
  <recv response="200" rrs="true"/>
  <send>
    <![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=z9hG4bK-[pid]-ack
      Max-Forwards: 70
      From: <sip:+49405550199@[local_ip]>;tag=sipp
      To: <sip:[service]@[remote_ip]:[remote_port]>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
    <action><log message="established"/></action>
  </send>
  <recv request="BYE" optional="true" next="released"/>
  <recv request="HANGUP"/>
  <send retrans="100">
    <![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=z9hG4bK-[pid]-bye
      Max-Forwards: 70
      From: <sip:+49405550199@[local_ip]>;tag=sipp
      To: <sip:[service]@[remote_ip]:[remote_port]>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 2 BYE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200" next="ended">
    <action>
      <log message="ended by 200"/>
    </action>
  </recv>

  <label id="released"/>
  <send next="ended">
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]>
    <action><log message="ended by BYE"/></action>
  </send>

  <label id="cancel"/>
  <send retrans="100">
    <![CDATA[
      CANCEL sip:[service]@[remote_ip]:[remote_port] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=z9hG4bK-[pid]-invite
      Max-Forwards: 70
      From: <sip:+49405550199@[local_ip]>;tag=sipp
      To: <sip:[service]@[remote_ip]:[remote_port]>
      Call-ID: [call_id]
      CSeq: 1 CANCEL
      Content-Length: 0
    ]]>
  </send>
  <recv response="487">
    <action>
      <log message="ended by 487"/>
    </action>
  </recv>

  <label id="failed"/>
  <send>
    <![CDATA[
      ACK sip:[service]@[remote_ip]:[remote_port] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=z9hG4bK-[pid]-invite
      Max-Forwards: 70
      From: <sip:+49405550199@[local_ip]>;tag=sipp
      To: <sip:[service]@[remote_ip]:[remote_port]>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
  </send>

  <label id="ended"/>
  <!-- Until then it answers retransmissions. -->
  <recv request="LEAVE"/>
</scenario>
