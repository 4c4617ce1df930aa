<?xml version="1.0"?>
<!-- ANSWER, REFUSE, HANGUP and LEAVE come from the test (harness/user_agents.py). -->
<scenario name="called">
  <recv request="INVITE" rrs="true">
    <action>
      <ereg regexp=".*" search_in="hdr" header="Via:" assign_to="via"/>
      <ereg regexp=".*" search_in="hdr" header="From:" assign_to="from"/>
      <ereg regexp=".*" search_in="hdr" header="To:" assign_to="to"/>
      <ereg regexp=".*" search_in="hdr" header="CSeq:" assign_to="cseq"/>
    </action>
  </recv>
  <send>
    <![CDATA[
      SIP/2.0 180 Ringing
      Via:[$via]
      From:[$from]
      To:[$to];tag=sipp
      Call-ID: [call_id]
      CSeq:[$cseq]
      Contact: <sip:[local_ip]:[local_port]>
      Content-Length: 0
    ]]>
    <action><log message="ringing [call_id]"/></action>
  </send>
  <recv request="CANCEL" optional="true" next="cancelled"/>
  <recv request="REFUSE" optional="true" next="refuse"/>
  <recv request="ANSWER"/>
  <send retrans="100">
    <![CDATA[
      SIP/2.0 200 OK
      Via:[$via]
      From:[$from]
      To:[$to];tag=sipp
      Call-ID: [call_id]
      CSeq:[$cseq]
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
  <recv request="ACK">
    <action>
      <log message="established"/>
    </action>
  </recv>
  <recv request="BYE" optional="true" next="released"/>
  <recv request="HANGUP"/>
  <send retrans="100">
    <![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=z9hG4bK-[pid]-bye
      Max-Forwards: 70
      From:[$to];tag=sipp
      To:[$from]
      Call-ID: [call_id]
      CSeq: 1 BYE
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

  <label id="refuse"/>
  <send retrans="100">
    <![CDATA[
      SIP/2.0 486 Busy Here
      Via:[$via]
      From:[$from]
      To:[$to];tag=sipp
      Call-ID: [call_id]
      CSeq:[$cseq]
      Content-Length: 0
    ]]>
  </send>
  <recv request="ACK" next="ended">
    <action>
      <log message="ended by 486"/>
    </action>
  </recv>

  <label id="cancelled"/>
  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:];tag=sipp
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]>
  </send>
  <send retrans="100">
    <![CDATA[
      SIP/2.0 487 Request Terminated
      Via:[$via]
      From:[$from]
      To:[$to];tag=sipp
      Call-ID: [call_id]
      CSeq:[$cseq]
      Content-Length: 0
    ]]>
  </send>
  <recv request="ACK">
    <action>
      <log message="ended by CANCEL"/>
    </action>
  </recv>

  <label id="ended"/>
  <!-- Until then it answers retransmissions. -->
  <recv request="LEAVE"/>
</scenario>
