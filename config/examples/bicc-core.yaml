# An IMS core, and a mobile core that speaks BICC. Each call takes the less loaded media gateway.
node:
  name: mgcf1
  country_code: "49"
sip:
  listen: ["udp:192.0.2.10:5060"]
ss7_networks:
  mobile:
    variant: itu
    point_code: 101
    network_indicator: national
    routing_context: 1
    links:
      - {name: msc1, transport: sctp, remote: "192.0.2.20:2905"}
media_gateways:
  mgw1: {local: "udp:192.0.2.10:2944", remote: "udp:192.0.2.31:2944"}
  mgw2: {local: "udp:192.0.2.10:2944", remote: "udp:192.0.2.32:2944"}
interconnects:
  ims:
    protocol: ims
    rules: ts29.163
    peers: ["udp:192.0.2.40:5060"]
    trusted: true
    codecs: [amr-wb, amr, g711]
  msc:
    protocol: bicc
    network: mobile
    remote_point_code: 202
    bearer_setup: delayed-forward
    codecs: [amr-wb, amr, g711]
    circuits:
      - {cics: "1-65535", gateway: [mgw1, mgw2]}
routes:
  - {from: ims, prefix: "+", to: [msc]}
  - {from: msc, to: [ims]}
