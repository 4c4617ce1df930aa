<?xml version="1.0"?>
<scenario name="SIP-I caller">
  <send retrans="500"><![CDATA[
    INVITE sip:+49300000000010@[remote_ip]:[remote_port];user=phone SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:+49405550199@[local_ip];user=phone>;tag=[pid]-[call_number]
    To: <sip:+49300000000010@[remote_ip];user=phone>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:[local_ip]:[local_port]>
    P-Asserted-Identity: <sip:+49405550199@[local_ip];user=phone>
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 8

    --part
    Content-Type: application/ISUP;version=itu-t92+
    Content-Disposition: signal;handling=required

    \x01\x00\x20\x01\x0a\x03\x02\x0a\x08\x03\x10\x03\x00\x00\x00\x00\x01\x0a\x07\x83\x13\x04\x55\x05\x91\x09\x00
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true"/>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    [routes]
    Max-Forwards: 70
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0

  ]]></send>
  <pause milliseconds="1000"/>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    [routes]
    Max-Forwards: 70
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 2 BYE
    Content-Type: application/ISUP;version=itu-t92+
    Content-Disposition: signal;handling=required
    Content-Length: [len]

    \x0c\x02\x00\x02\x80\x90]]></send>
  <recv response="200"/>
</scenario>
