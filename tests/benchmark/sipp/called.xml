<?xml version="1.0"?>
<scenario name="SIP-I called party">
  <recv request="INVITE"/>
  <send><![CDATA[
    SIP/2.0 180 Ringing
    [last_Via:]
    [last_Record-Route:]
    [last_From:]
    [last_To:];tag=[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:[local_ip]:[local_port]>
    Content-Type: application/ISUP;version=itu-t92+
    Content-Disposition: signal;handling=required
    Content-Length: [len]

    \x06\x16\x14\x00]]></send>
  <pause milliseconds="50"/>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_Record-Route:]
    [last_From:]
    [last_To:];tag=[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:[local_ip]:[local_port]>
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

    \x09\x00
    --part--
  ]]></send>
  <recv request="ACK"/>
  <recv request="BYE"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Type: application/ISUP;version=itu-t92+
    Content-Disposition: signal;handling=required
    Content-Length: [len]

    \x10\x00]]></send>
</scenario>
